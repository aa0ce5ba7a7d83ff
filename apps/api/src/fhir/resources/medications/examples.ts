import type { Bundle, Medication, MedicationDispense, MedicationRequest } from 'fhir/r4.js';
import { cambio } from '#fhir-mapping';
import { exampleNurse, examplePatient, exampleTime } from '../../examples.js';

const product = { system: 'urn:example:products', value: 'paracetamol-500' };
const prescription = { system: 'urn:example:prescriptions', value: 'rx-1' };

export const exampleMedication: Medication = {
  resourceType: 'Medication',
  identifier: [product],
  code: { coding: [{ system: 'http://www.whocc.no/atc', code: 'N02BE01' }], text: 'Paracetamol 500 mg' },
  status: 'active',
  form: { text: 'Tablett' },
};

export const examplePrescription: MedicationRequest = {
  resourceType: 'MedicationRequest',
  identifier: [prescription],
  status: 'active',
  intent: 'order',
  medicationReference: { identifier: product },
  subject: examplePatient,
  authoredOn: exampleTime,
  requester: exampleNurse,
  dosageInstruction: [{ text: '2 tabletter 3 gånger dagligen' }],
};

export const exampleDispense = (value: string): MedicationDispense => ({
  resourceType: 'MedicationDispense',
  identifier: [{ system: 'urn:example:dispenses', value }],
  status: 'completed',
  medicationReference: { identifier: product },
  subject: examplePatient,
  authorizingPrescription: [{ identifier: prescription }],
  quantity: { value: 2, unit: 'tablett' },
  whenPrepared: exampleTime,
});

export const dispensingBundleUrl = cambio('BundleDoseDispensing');

export const exampleDispenses: Bundle = {
  resourceType: 'Bundle',
  meta: { profile: [dispensingBundleUrl] },
  type: 'collection',
  entry: ['dose-2', 'dose-3'].map((value) => ({ resource: exampleDispense(value) })),
};
