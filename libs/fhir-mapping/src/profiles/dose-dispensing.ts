import type { MedicationDispense, MedicationRequest } from 'fhir/r4.js';
import { cambio } from '../systems.js';
import type { Profile } from './profile.js';

export const doseDispensingRequest: Profile<MedicationRequest> = {
  url: cambio('MedicationRequestDoseDispensing'),
  forbidden: ['instantiatesCanonical', 'instantiatesUri', 'courseOfTherapyType', 'insurance', 'eventHistory'],
  allowed: { intent: ['order'] },
  targets: { subject: ['Patient'] },
};

export const doseDispensingDispense: Profile<MedicationDispense> = {
  url: cambio('MedicationDispenseDoseDispensing'),
  forbidden: ['partOf', 'type', 'detectedIssue', 'eventHistory'],
};
