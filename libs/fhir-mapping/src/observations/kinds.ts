import type { Coding, Observation } from 'fhir/r4.js';
import { profileKey } from '../profiles/profile.js';
import { cambio, loinc, snomed } from '../systems.js';

export interface Unit {
  /** In UCUM. */
  code: string;
  display: string;
}

export interface ObservationKind {
  /** The measurement that it gives. */
  type: string;
  name: string;
  url: string;
  /** Any of them identifies it, and a stored observation has them all. */
  codings: Coding[];
  /** These identify it too, but are never added. */
  otherCodings?: Coding[];
  unit?: Unit;
}

const perMinute = { code: '/min', display: '/min' };
export const mmHg: Unit = { code: 'mm[Hg]', display: 'mmHg' };

const kind = (type: string, name: string, codings: Coding[], unit?: Unit): ObservationKind => ({
  type,
  name,
  url: cambio(`Observation${name}Lite/v1`),
  codings,
  unit,
});

export const observationKinds = {
  RR: kind('RR', 'RespiratoryRate', [snomed('86290005'), loinc('9279-1')], perMinute),
  SPO2: {
    ...kind('SPO2', 'OxygenSaturation', [snomed('103228002'), loinc('2708-6')], { code: '%', display: '%' }),
    otherCodings: [loinc('59408-5')],
  },
  SBP: kind('SBP', 'BP', [snomed('75367002'), loinc('85354-9')]),
  HR: kind('HR', 'HeartRate', [snomed('364075005'), loinc('8867-4')], perMinute),
  ACVPU: kind('ACVPU', 'Acvpu', [snomed('1104441000000107')]),
  TEMP: kind('TEMP', 'BodyTemperature', [snomed('276885007'), loinc('8310-5')], {
    code: 'Cel',
    display: '°C',
  }),
  O2_FLOW: kind('O2_FLOW', 'InspiredOxygen', [loinc('3151-8')], { code: 'L/min', display: 'L/min' }),
  PAIN: kind('PAIN', 'PainNrs', [snomed('49121000146105')]),
  NEWS2: kind('NEWS2', 'News2', [snomed('1104051000000101')], { code: '{score}', display: '{score}' }),
} satisfies Record<string, ObservationKind>;

/** The six that a NEWS2 is derived from. */
export const news2VitalSigns: ObservationKind[] = (['RR', 'SPO2', 'SBP', 'HR', 'ACVPU', 'TEMP'] as const).map(
  (type) => observationKinds[type],
);

export const systolicCodings = [snomed('271649006'), loinc('8480-6')];
export const diastolicCodings = [snomed('271650006'), loinc('8462-4')];

/** SNOMED CT, by letter. Cambio publishes none for C, so that one is HL7 UK's. */
export const consciousnessCodes = {
  A: '248234008',
  C: '130987000',
  V: '300202002',
  P: '450847001',
  U: '422768004',
};
export const painScale = 'https://cambio.codes/nrs/cs/pain-numeric-rating-scale';
export const hypercapnicUrl = cambio('saturation-hypercapnicRespiratoryFailure/v1');
export const vitalSignsCategory: Coding = {
  system: 'http://terminology.hl7.org/CodeSystem/observation-category',
  code: 'vital-signs',
};

const allKinds: ObservationKind[] = Object.values(observationKinds);
const kindsByProfile = new Map(allKinds.map((each) => [profileKey(each.url), each]));

// No two of the codes are spelled alike, whatever their system.
const codes = new Map(
  allKinds.flatMap((each) =>
    [...each.codings, ...(each.otherCodings ?? [])].map(({ system, code }) => [code, { system, kind: each }]),
  ),
);

export function kindsByCode({ code }: Partial<Observation>): ObservationKind[] {
  const named: ObservationKind[] = [];
  for (const coding of code?.coding ?? []) {
    const known = codes.get(coding.code);
    if (known && known.system === coding.system && !named.includes(known.kind)) named.push(known.kind);
  }
  return named;
}

/** By the profile that it claims, else by its code. */
export function kindOfObservation(observation: Observation): ObservationKind | undefined {
  const urls: (string | null)[] = observation.meta?.profile ?? [];
  for (const url of urls) {
    const claimed = kindsByProfile.get(profileKey(url ?? ''));
    if (claimed) return claimed;
  }
  return kindsByCode(observation)[0];
}
