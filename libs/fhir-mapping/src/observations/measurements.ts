import type { CodeableConcept, Coding, Observation, Quantity, Reference, Resource } from 'fhir/r4.js';
import type { Measurement, MeasuredValue, Spo2Scale } from '#scoring';
import { flatMap } from '../flat-map.js';
import { hasCoding, snomed, snomedSystem, ucum } from '../systems.js';
import {
  consciousnessCodes,
  diastolicCodings,
  hypercapnicUrl,
  kindOfObservation,
  mmHg,
  news2VitalSigns,
  observationKinds,
  painScale,
  systolicCodings,
  vitalSignsCategory,
} from './kinds.js';
import type { ObservationKind, Unit } from './kinds.js';

const { SPO2, SBP, ACVPU, O2_FLOW, PAIN, NEWS2 } = observationKinds;

export function isOxygen(resource: Resource): resource is Observation {
  const observation = resource as Observation;
  return (
    resource.resourceType === 'Observation' &&
    observation.status === 'final' &&
    kindOfObservation(observation) === O2_FLOW
  );
}

/** What a conforming observation says. `oxygen` is what a saturation's `hasMember` points to. */
export function measurementsOf(observation: Observation, oxygen?: Observation): Measurement[] {
  const kind = kindOfObservation(observation);
  const codeIn = (system: string): string | undefined =>
    observation.valueCodeableConcept?.coding?.find((coding) => coding.system === system)?.code;
  const pressure = (codings: Coding[]): number | undefined =>
    observation.component?.find(({ code }) => hasCoding(code, ...codings))?.valueQuantity?.value;

  const values: Record<string, MeasuredValue | undefined> = kind
    ? { [kind.type]: observation.valueQuantity?.value }
    : {};
  if (kind === SPO2) Object.assign(values, { OXYGEN: !!oxygen, O2_FLOW: oxygen?.valueQuantity?.value });
  if (kind === SBP)
    Object.assign(values, { SBP: pressure(systolicCodings), DBP: pressure(diastolicCodings) });
  if (kind === ACVPU)
    values.ACVPU = Object.entries(consciousnessCodes).find(([, code]) => code === codeIn(snomedSystem))?.[0];
  if (kind === PAIN) values.PAIN = Number(codeIn(painScale));
  return flatMap(Object.entries(values), ([type, value]) => (value === undefined ? [] : [{ type, value }]));
}

/** Without this tag, a saturation with no oxygen beside it means air. */
const oxygenUnknown = { system: 'urn:vaka:observation', code: 'oxygen-unknown' };

export const isOxygenUnknown = ({ meta }: Observation): boolean =>
  hasCoding({ coding: meta?.tag }, oxygenUnknown);

export function spo2ScaleOf({ extension }: Observation): Spo2Scale {
  return extension?.some(({ url, valueBoolean }) => url === hypercapnicUrl && valueBoolean) ? 2 : 1;
}

/** Whether a value that would be scored is only a bound, as in "< 8". */
export function hasComparator({ valueQuantity, component }: Observation): boolean {
  const systolic = component?.find(({ code }) => hasCoding(code, ...systolicCodings));
  return !!(valueQuantity ?? systolic?.valueQuantity)?.comparator;
}

/** Adds the codes and the category that a stored observation has. */
export function completeCodes(observation: Observation, kind: ObservationKind): void {
  const lacking = kind.codings.filter((coding) => !hasCoding(observation.code, coding));
  if (lacking.length > 0) observation.code.coding = [...(observation.code.coding ?? []), ...lacking];
  if (kind !== NEWS2 && !observation.category?.some((category) => hasCoding(category, vitalSignsCategory)))
    observation.category = [...(observation.category ?? []), { coding: [vitalSignsCategory] }];
}

export function quantityOf(value: number, unit: Unit | undefined): Quantity {
  return { value, unit: unit?.display, system: ucum, code: unit?.code };
}

/** Who was measured, when and by whom. */
export interface Occasion {
  subject: Reference;
  effectiveDateTime: string;
  performer: Reference[];
}

export function observationOf(
  kind: ObservationKind,
  occasion: Occasion,
  content: Partial<Observation>,
): Observation {
  const { subject, effectiveDateTime, performer } = occasion;
  const code = { coding: kind.codings };
  return {
    resourceType: 'Observation',
    status: 'final',
    code,
    subject,
    effectiveDateTime,
    performer,
    ...content,
  };
}

/** The observations for a set of measurements, by type. A type that FHIR has no profile for gives none. */
export function observationsOf(
  measurements: Measurement[],
  occasion: Occasion,
  spo2Scale: Spo2Scale = 1,
): Map<string, Observation> {
  const values = new Map(measurements.map(({ type, value }) => [type, value]));
  const contentOf = (kind: ObservationKind, value: MeasuredValue): Partial<Observation> => {
    if (kind === ACVPU) return { valueCodeableConcept: conceptOf(snomed(consciousnessCodes[value as 'A'])) };
    if (kind === PAIN) return { valueCodeableConcept: conceptOf({ system: painScale, code: String(value) }) };
    if (kind === SBP) return { component: pressures(Number(value), values.get('DBP')) };
    return { valueQuantity: quantityOf(Number(value), kind.unit) };
  };

  const observations = new Map<string, Observation>();
  for (const kind of [...news2VitalSigns, O2_FLOW, PAIN]) {
    const value = values.get(kind.type);
    if (value !== undefined)
      observations.set(kind.type, observationOf(kind, occasion, contentOf(kind, value)));
  }

  const saturation = observations.get('SPO2');
  if (saturation && spo2Scale === 2) saturation.extension = [{ url: hypercapnicUrl, valueBoolean: true }];
  if (saturation && !values.has('OXYGEN')) saturation.meta = { tag: [oxygenUnknown] };
  if (saturation && values.get('OXYGEN') === true) {
    const oxygen = observations.get('O2_FLOW') ?? observationOf(O2_FLOW, occasion, {});
    saturation.contained = [Object.assign(oxygen, { id: 'oxygen', meta: { profile: [O2_FLOW.url] } })];
    saturation.hasMember = [{ reference: '#oxygen' }];
    observations.delete('O2_FLOW');
  }
  return observations;
}

const conceptOf = (coding: Coding): CodeableConcept => ({ coding: [coding] });

function pressures(systolic: number, diastolic?: MeasuredValue): Observation['component'] {
  const upper = { code: { coding: systolicCodings }, valueQuantity: quantityOf(systolic, mmHg) };
  if (diastolic === undefined) return [upper];
  return [upper, { code: { coding: diastolicCodings }, valueQuantity: quantityOf(Number(diastolic), mmHg) }];
}
