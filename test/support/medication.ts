import { randomUUID } from 'node:crypto';
import { ref, SD } from './fhir.js';

export const coded = (code, system = 'urn:example:codes') => ({ coding: [{ system, code, display: code }] });

export const prescriptionFor = (patient, fields) => ({
  resourceType: 'MedicationRequest',
  meta: { profile: [`${SD}MedicationRequestDoseDispensing`] },
  status: 'active',
  intent: 'order',
  category: [coded('inpatient')],
  medicationCodeableConcept: coded('N02BE01'),
  subject: ref(patient),
  authoredOn: '2026-10-24',
  ...fields,
});

export const dispenseOf = (prescription, fields) => ({
  resourceType: 'MedicationDispense',
  meta: { profile: [`${SD}MedicationDispenseDoseDispensing`] },
  identifier: [{ system: 'urn:example:doses', value: randomUUID() }],
  status: 'Active',
  medicationCodeableConcept: coded('N02BE01'),
  subject: prescription.subject,
  authorizingPrescription: [ref(prescription)],
  ...fields,
});

export const carePlanFor = (patient, fields) => ({
  resourceType: 'CarePlan',
  status: 'active',
  intent: 'plan',
  category: [coded('SIP')],
  subject: ref(patient),
  created: '2026-10-24',
  ...fields,
});

const ontario = 'http://ehealthontario.ca/fhir';

export const ontarioMedication = {
  resourceType: 'Medication',
  meta: { profile: [`${ontario}/StructureDefinition/ca-on-medications-consumer-profile-Medication`] },
  code: coded('00000001', 'http://hl7.org/fhir/NamingSystem/ca-hc-din'),
  form: { ...coded('TAB'), text: 'Tablet' },
};

export const ontarioRequestFor = (patient) => ({
  ...prescriptionFor(patient),
  meta: {
    profile: ['http://ontariohealth.ca/fhir/StructureDefinition/ca-on-ps-profile-medicationrequest|0.10.0'],
  },
  dispenseRequest: { validityPeriod: { start: '2026-10-24' } },
});

export const ontarioDispense = {
  resourceType: 'MedicationDispense',
  meta: { profile: [`${ontario}/StructureDefinition/ca-on-medications-consumer-profile-MedicationDispense`] },
  contained: [
    { ...ontarioMedication, id: 'drug' },
    { resourceType: 'Patient', id: 'patient' },
    { resourceType: 'Organization', id: 'pharmacy', name: 'Test Pharmacy' },
    {
      resourceType: 'MedicationRequest',
      id: 'rx',
      status: 'active',
      intent: 'order',
      medicationReference: { reference: '#drug' },
      subject: { reference: '#patient' },
    },
  ],
  identifier: [{ value: 'rx-1' }],
  status: 'completed',
  category: coded('drug', `${ontario}/NamingSystem/ca-on-medication-dispense-category`),
  medicationReference: { reference: '#drug' },
  subject: { reference: '#patient' },
  performer: [{ actor: { reference: '#pharmacy' } }],
  authorizingPrescription: [{ reference: '#rx' }],
  quantity: { value: 30 },
  daysSupply: { value: 10 },
  whenPrepared: '2026-10-24',
  dosageInstruction: [
    {
      timing: { repeat: { frequency: 3, period: 1, periodUnit: 'd' } },
      route: coded('PO'),
      doseAndRate: [{ doseQuantity: { value: 1 } }],
    },
  ],
};
