/** SQL for the ids of every Patient that is the same person as this one, itself included. */
export const idsOfPerson = (patientId: string): string =>
  `(ARRAY(SELECT alias_id FROM patient_alias WHERE patient_alias.patient_id = ${patientId}) || ${patientId})`;
