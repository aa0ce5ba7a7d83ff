// Fills the demo through the public API, as a hospital's own systems would.
import type { Encounter, Location, Organization, Patient, Reference, Resource } from 'fhir/r4.js';
import { trialCareUnit } from '#api/auth/local-issuer.js';
import type { TrialRole } from '#api/auth/local-issuer.js';
import type { AssessmentResult } from '#api/bedside/assessment.dto.js';
import {
  admissionOf,
  hsaIdentifier,
  organizationTypes,
  physicalType,
  referenceTo,
  swedishPatientOf,
} from '#fhir-mapping';
import { builtInRuleSets, news2, parameterOf } from '#scoring';
import type { Measurement } from '#scoring';
import { demoWards } from './cast.js';
import type { DemoPatient, DemoSet, DemoWard, Values } from './cast.js';

type Send = <T>(path: string, body: object, method?: string) => Promise<T>;

const historyMinutes = 4 * 24 * 60;
const careUnit: Reference = { identifier: hsaIdentifier(trialCareUnit) };
/** The unit in the token of the physician on call. */
const emergencyUnit = 'SE0000000000-1002';
const careUnitNames = { [trialCareUnit]: 'Demovården', [emergencyUnit]: 'Akutmottagningen' };
const protection = {
  system: 'http://hl7.se/fhir/ig/base/CodeSystem/SecurityLabel',
  code: 'sekretessmarkering',
};
const ago = (minutes: number): string => new Date(Date.now() - minutes * 60_000).toISOString();

const measurementsIn = (values: Values): Measurement[] =>
  Object.entries(values).map(([type, value]) => ({ type, value }));

const sender =
  (url: string, token: string): Send =>
  async <T>(path: string, body: object, method = 'POST') => {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
    if (!response.ok)
      throw new Error(`The demo's ${method} ${path} got ${response.status}: ${await response.text()}`);
    return (await response.json()) as T;
  };

async function create(
  send: Send,
  resource: Organization | Location | Patient | Encounter,
): Promise<{ type: string; id: string }> {
  const { resourceType: type, id = '' } = await send<Resource>(`/fhir/${resource.resourceType}`, resource);
  return { type, id };
}

/** Gives the function that takes the worsening patient's next set. */
export async function seed(
  url: string,
  tokenOf: (role: TrialRole) => Promise<string>,
): Promise<() => Promise<unknown>> {
  const nurse = sender(url, await tokenOf('clinician'));
  const physician = sender(url, await tokenOf('responder'));
  const integration = sender(url, await tokenOf('integration'));
  for (const [hsaId, name] of Object.entries(careUnitNames))
    await create(integration, {
      resourceType: 'Organization',
      identifier: [hsaIdentifier(hsaId)],
      type: [{ coding: [organizationTypes.careUnit] }],
      name,
    });

  const toCome: (() => Promise<unknown>)[] = [];
  for (const ward of demoWards) {
    const { name, patients } = ward;
    const partOf = referenceTo(
      await create(integration, {
        resourceType: 'Location',
        name,
        physicalType: physicalType('wa'),
        managingOrganization: careUnit,
      }),
    );
    const beds: Reference[] = [];
    for (let index = 0; index < patients.length + 2; index++)
      beds.push(
        referenceTo(
          await create(integration, {
            resourceType: 'Location',
            name: ward.bedOf(index),
            physicalType: physicalType('bd'),
            partOf,
          }),
        ),
      );

    await Promise.all(
      patients.map(async (patient, index) => {
        const { take, stored } = await admit(
          nurse,
          ward,
          patient,
          beds[patient.sharesBed ? index - 1 : index] ?? partOf,
        );
        for (const set of [...routineBefore(patient, ward), ...patient.sets]) await take(set);
        const { id = '', meta } = stored;
        if (patient.blockedSets) {
          for (const set of patient.blockedSets) await take(set, physician);
          await integration(`/api/v1/patients/${id}/blocks`, { careUnit: emergencyUnit });
        }
        if (patient.isProtected)
          await integration(
            `/fhir/Patient/${id}`,
            { ...stored, meta: { ...meta, security: [protection] } },
            'PUT',
          );
        // Only the population register, by way of an integration, may record a death.
        if (patient.isDeceased)
          await integration(`/fhir/Patient/${id}`, { ...stored, deceasedBoolean: true }, 'PUT');
        toCome.push(...(patient.toCome ?? []).map((values) => () => take({ minutesAgo: 0, values })));
      }),
    );
  }
  return async () => toCome.shift()?.();
}

async function admit(
  nurse: Send,
  ward: DemoWard,
  patient: DemoPatient,
  bed: Reference,
): Promise<{ take: (set: DemoSet, recorder?: Send) => Promise<void>; stored: Patient }> {
  const [given = '', family = ''] = patient.name.split(' ');
  const person = swedishPatientOf(patient.number, given, family, new Date().getFullYear());
  const stored = await nurse<Patient>('/fhir/Patient', person);
  const { id: patientId = '' } = stored;
  const stay = admissionOf(
    referenceTo({ type: 'Patient', id: patientId }),
    bed,
    'bd',
    careUnit,
    ago(patient.sets.length > 0 ? historyMinutes + 60 : 8),
  );
  await create(nurse, patient.isOnLeave ? { ...stay, status: 'onleave' } : stay);
  const plan = patient.plan ?? ward.plan;
  if (plan) await nurse(`/api/v1/patients/${patientId}/monitoring-plan`, plan, 'PUT');
  const ruleSet = builtInRuleSets.find(({ id }) => id === plan?.ruleSet) ?? news2;

  const take = async (
    { minutesAgo, values, isMistake, correction, isAcknowledged, ...rest }: DemoSet,
    recorder: Send = nurse,
  ): Promise<void> => {
    // The usual values are those of NEWS2, which another rule set may not have.
    const measurements = measurementsIn({
      ...usualValues(minutesAgo + Number(patient.number.slice(-4))),
      ...patient.usual,
      ...values,
    })
      .filter(({ type }) => parameterOf(ruleSet, type) ?? !parameterOf(news2, type))
      .filter(({ type }) => !rest.missing?.some((each) => each.type === type));
    // The history is older than the plan, so each set names its rule set itself.
    const request = { measurements, ruleSet: plan?.ruleSet, measuredAt: ago(minutesAgo), ...rest };
    const { id, escalation } = await recorder<AssessmentResult>(
      `/api/v1/patients/${patientId}/assessments`,
      request,
    );
    if (isMistake) await nurse(`/api/v1/assessments/${id}/invalidate`, { reason: 'Fel patient' });
    if (correction)
      await nurse(`/api/v1/assessments/${id}/correct`, {
        reason: 'Felskrivning',
        measurements: measurementsIn(correction),
      });
    if (isAcknowledged && escalation) await nurse(`/api/v1/escalations/${escalation.id}/acknowledge`, {});
  };
  return { take, stored };
}

function routineBefore({ sets: [first] }: DemoPatient, { routineMinutes }: DemoWard): DemoSet[] {
  const sets: DemoSet[] = [];
  for (
    let minutesAgo = (first?.minutesAgo ?? Infinity) + routineMinutes;
    minutesAgo < historyMinutes;
    minutesAgo += routineMinutes
  )
    sets.unshift({ minutesAgo });
  return sets;
}

/** They wander a little, and stay within the bands that score 0. */
function usualValues(phase: number): Values {
  const around = (middle: number, swing: number): number =>
    Math.round(middle + swing * Math.sin(phase * middle));
  return {
    RR: around(16, 2),
    SPO2: around(97, 1),
    OXYGEN: false,
    SBP: around(128, 9),
    HR: around(74, 8),
    ACVPU: 'A',
    TEMP: around(369, 4) / 10,
  };
}
