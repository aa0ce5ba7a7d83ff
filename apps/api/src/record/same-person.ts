import { Raw } from 'typeorm';
import type { FindOperator } from 'typeorm';

/** SQL for the ids of every Patient that is the same person as this one, itself included. */
export const idsOfPerson = (patientId: string): string =>
  `(ARRAY(SELECT alias_id FROM patient_alias WHERE patient_alias.patient_id = ${patientId}) || ${patientId})`;

/** The same for an array of ids. An id may come more than once. */
export const idsOfPeople = (patientIds: string): string =>
  `(ARRAY(SELECT alias_id FROM patient_alias WHERE patient_alias.patient_id = ANY (${patientIds}::uuid[])) || ${patientIds}::uuid[])`;

/** SQL for the id of the Patient that stands for this one's person: the survivor of a merge, or else itself. */
export const survivorOf = (patientId: string): string =>
  `coalesce((SELECT alias_id FROM patient_alias WHERE patient_alias.patient_id = ${patientId} AND is_survivor), ${patientId})`;

/** A find operator, like TypeORM's `Any`: the column holds this Patient's id, or that of one that is merged with it. */
export const SamePersonAs = (patientId: string): FindOperator<string> =>
  Raw((column) => `${column} = ANY (${idsOfPerson(':personId::uuid')})`, {
    personId: patientId,
  }) as FindOperator<string>;
