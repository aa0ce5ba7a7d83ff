import type { Bundle, Observation, Provenance } from 'fhir/r4.js';
import {
  cambio,
  enteredInError,
  nullify,
  observationKinds,
  observationOf,
  observationsOf,
} from '#fhir-mapping';
import { exampleCareUnit, exampleNurse, examplePatient, exampleTime } from '../../examples.js';

const occasion = {
  subject: examplePatient,
  effectiveDateTime: exampleTime,
  performer: [exampleNurse, exampleCareUnit],
};
const values = {
  RR: 22,
  SPO2: 95,
  OXYGEN: true,
  O2_FLOW: 2,
  SBP: 128,
  DBP: 76,
  HR: 96,
  ACVPU: 'A',
  TEMP: 38.4,
};
const vitalSigns = [
  ...observationsOf(
    Object.entries(values).map(([type, value]) => ({ type, value })),
    occasion,
  ),
];

const urlOf = (index: number): string => `urn:uuid:00000000-0000-4000-8000-00000000000${index}`;
const news2 = observationOf(
  observationKinds.NEWS2,
  { ...occasion, performer: [exampleNurse] },
  { derivedFrom: vitalSigns.map((_, index) => ({ reference: urlOf(index) })) },
);
const entries = [...vitalSigns.map(([, resource]) => resource), news2].map((resource, index) => ({
  fullUrl: urlOf(index),
  resource,
}));

export const news2Collection: Bundle = {
  resourceType: 'Bundle',
  meta: { profile: [cambio('BundleNews2/v1')] },
  type: 'collection',
  entry: entries,
};

export const news2Transaction: Bundle = {
  resourceType: 'Bundle',
  type: 'transaction',
  entry: entries.map((entry) => ({ ...entry, request: { method: 'POST', url: 'Observation' } })),
};

const mistake = { system: 'urn:example:observations', value: 'pain-1' };
const pain = observationsOf([{ type: 'PAIN', value: 7 }], occasion).get('PAIN') as Observation;

export const observationExamples: Record<string, Observation> = {
  ...Object.fromEntries(
    vitalSigns.map(([type, resource]) => [observationKinds[type as 'RR'].name, resource]),
  ),
  PainNrs: { ...pain, identifier: [mistake] },
};

export const provenanceExamples: Record<string, Provenance> = {
  'Invalidate the pain score': {
    resourceType: 'Provenance',
    target: [{ type: 'Observation', identifier: mistake }],
    recorded: exampleTime,
    reason: [enteredInError('Wrong patient')],
    activity: nullify,
    agent: [{ who: exampleNurse }],
  },
};
