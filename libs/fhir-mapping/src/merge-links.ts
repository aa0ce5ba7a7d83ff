import type { Patient, PatientLink } from 'fhir/r4.js';
import { idIn, partsOf } from './base/links.js';

/** Whether it says that one of two different Patients has replaced the other. */
export function isMergeLink({ type, other }: PatientLink, { id }: Patient): boolean {
  const parts = partsOf(other);
  return (type === 'replaces' || type === 'replaced-by') && parts?.type === 'Patient' && parts.id !== id;
}

export const mergeLinksOf = (patient: Patient): PatientLink[] =>
  (patient.link ?? []).filter((link) => isMergeLink(link, patient));

/** The id of the Patient that this one is merged into. */
export const replacedBy = (patient: Patient): string | undefined =>
  idIn(mergeLinksOf(patient).find(({ type }) => type === 'replaced-by')?.other);
