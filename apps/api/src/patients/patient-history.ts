import type { Person } from '#fhir-mapping';
import type { Plan } from './plan.js';
import type { Stay } from './stay.js';

/** Who a patient is, where they have been in care, and what has been ordered for them. */
export interface PatientHistory {
  patientId: string;
  person: Person;
  isDeceased: boolean;
  isProtected: boolean;
  /** In the order they ended, with the ongoing one last. */
  stays: Stay[];
  /** Oldest first. */
  plans: Plan[];
}
