import type { Patient, Practitioner } from 'fhir/r4.js';
import {
  identifierSystems,
  isProtected,
  normalizedFor,
  personalIdentifiersFor,
  personOf,
} from '#fhir-mapping';
import type { Sql } from '../../platform/database/sql.js';
import { isId, timeOfId } from '../../platform/ids.js';
import { yearOf } from '../../platform/time.js';

/** Who a Patient id stands for today. After a merge, that is the Patient that remains. */
export interface LoggedPerson {
  id: string;
  name: string;
  identityNumber: string | null;
  isProtected: boolean;
  /** Every Swedish number of the person, in its one spelling. */
  numbers: string[];
}

type StoredPatient = Patient & { id: string };

/**
 * Reads who the people in the log are. An auditor may know that, and nothing clinical.
 * It is SQL since the tables belong to modules above this one, whose entities it may not import.
 */
export class PeopleRepository {
  constructor(private readonly sql: Sql) {}

  /** The ids of the other Patients that are the same person as one of these. */
  async aliasesOf(patients: string[]): Promise<string[]> {
    const rows = await this.sql.query<{ id: string }>(
      'SELECT alias_id AS id FROM patient_alias WHERE patient_id = ANY ($1::uuid[])',
      [patients.filter(isId)],
    );
    return rows.map(({ id }) => id);
  }

  /** Leaves out whatever is not the id of one of the provider's Patients, such as a free `patientRef`. */
  async patients(careProvider: string, patients: string[]): Promise<Map<string, LoggedPerson>> {
    const ids = [...new Set(patients)].filter(isId);
    if (ids.length === 0) return new Map();
    // Only these elements are sent, since a Patient may hold megabytes of photographs.
    const rows = await this.sql.query<{ id: string; records: StoredPatient[] | null }>(
      `SELECT asked.id, (
         SELECT json_strip_nulls(json_agg(p ORDER BY r.id))
         FROM resource r,
           json_to_record(r.body::json) AS p (id text, meta json, identifier json, name json, "birthDate" text, link json)
         WHERE r.id = ANY (ARRAY(SELECT alias_id FROM patient_alias WHERE patient_id = asked.id) || asked.id)
           AND r.type = 'Patient' AND r.care_provider = $1) AS records
       FROM unnest($2::uuid[]) AS asked (id)`,
      [careProvider, ids],
    );
    return new Map(rows.flatMap(({ id, records }) => (records ? [[id, personIn(records)]] : [])));
  }

  /** The names that the provider's directory has for these HSA-ids. */
  async staffNames(careProvider: string, hsaIds: string[]): Promise<Map<string, string>> {
    if (hsaIds.length === 0) return new Map();
    const rows = await this.sql.query<{ hsaId: string; name: Practitioner['name'] | null }>(
      `SELECT asked AS "hsaId", r.body::json -> 'name' AS name
       FROM unnest($2::text[]) AS asked
       JOIN resource_key k ON k.key = 'Practitioner.identifier=' || upper(asked) || '|' || $3 AND k.care_provider = $1
       JOIN resource r ON r.id = k.resource_id`,
      [careProvider, [...new Set(hsaIds)], identifierSystems.hsaId],
    );
    const nameOf = (name: Patient['name']): string => personOf({ resourceType: 'Patient', name }, 0).name;
    return new Map(rows.flatMap(({ hsaId, name }) => (name ? [[hsaId, nameOf(name)]] : [])));
  }
}

const isReplaced = ({ link = [] }: Patient): boolean => link.some(({ type }) => type === 'replaced-by');

function personIn(records: StoredPatient[]): LoggedPerson {
  const remaining = records.reduce((best, record) => (isReplaced(best) ? record : best));
  const { name, identityNumber } = personOf(remaining, yearOf(timeOfId(remaining.id)));
  return {
    id: remaining.id,
    name,
    identityNumber,
    isProtected: records.some(isProtected),
    numbers: records.flatMap(numbersOf),
  };
}

function numbersOf(patient: StoredPatient): string[] {
  const year = yearOf(timeOfId(patient.id));
  return (patient.identifier ?? [])
    .flatMap((identifier) =>
      personalIdentifiersFor(normalizedFor(patient, identifier, year).value ?? '', year),
    )
    .flatMap(({ value }) => value ?? []);
}
