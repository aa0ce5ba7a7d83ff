import { Injectable } from '@nestjs/common';
import type { Location } from 'fhir/r4.js';
import { folded } from '../fhir/search/parameters.js';
import { idsOfPerson } from '../record/same-person.js';
import { lastUpdatedOf } from '../record/store/stored.js';
import { keyOf, keyRangeOf, tokenValue } from '../record/store/terms.js';
import type { ReadWork } from '../record/unit-of-work.js';
import type { NamedBed } from './identification.js';

export interface FoundBed {
  wardId: string;
  ward: Location;
  roomId?: string;
  bedId?: string;
}

export interface BedStay {
  patientId: string;
  isInBed: boolean;
  /** Whether it is the stay of the patient that the message names. */
  isNamed: boolean;
  /** When the patient came to their bed at the latest, in milliseconds since 1970. */
  placedAt: number;
}

/** These are SQL, as FHIR's search is: they read the store's index and the view `resource`, for each message of a monitor. */
@Injectable()
export class LookupRepository {
  /** The Patients that have any of these search terms, each with all of its terms. */
  patientsWith(work: ReadWork, terms: string[]): Promise<{ id: string; terms: string[] }[]> {
    return work.query(
      ({ bind, accessCondition }) =>
        `SELECT id, terms FROM resource r WHERE ${accessCondition('r')} AND id = ANY (ARRAY(
          SELECT resource_id FROM resource_key WHERE key = ANY (${bind(terms.map((term) => keyOf('Patient', term)))})))`,
    );
  }

  /** Each Location of a care unit that has the ward's name or identifier, with the room and the bed if it holds them. */
  async placesNamed(work: ReadWork, { ward, room, bed }: NamedBed): Promise<FoundBed[]> {
    const nameKey = (name: string): string => keyOf('Location', `name=${folded(name)}`);
    // An HSA-id is indexed in capitals, and any other identifier as it was written.
    const ranges = [...new Set([ward, ward.toUpperCase()])].map((value) =>
      keyRangeOf('Location', { term: `identifier=${tokenValue(value)}`, isPrefix: true }),
    );

    const rows = await work.query<{ id: string; body: string; roomId: string | null; bedId: string | null }>(
      ({ bind, accessCondition }) => {
        const holders = (key: string): string =>
          `SELECT resource_id FROM resource_key WHERE key = ${key} AND care_provider = w.care_provider`;
        const partOf = (parent: string, name: string): string =>
          `(${holders(`'Location.partof=' || ${parent}`)} INTERSECT ${holders(bind(nameKey(name)))} ORDER BY 1 LIMIT 1)`;
        const byIdentifier = ranges.map(
          ([first, last]) =>
            `SELECT resource_id FROM resource_key WHERE key BETWEEN ${bind(first)} AND ${bind(last)}`,
        );
        // A ward may also hold its beds directly, with names like 4:2.
        return `SELECT w.id, w.body, room.id AS "roomId",
            coalesce(${partOf('room.id', bed)}, ${partOf('w.id', room ? `${room}:${bed}` : bed)}) AS "bedId"
          FROM resource w, LATERAL (SELECT ${partOf('w.id', room)} AS id OFFSET 0) room
          WHERE ${accessCondition('w')} AND w.body LIKE '%"managingOrganization"%' AND w.id = ANY (ARRAY(
            SELECT resource_id FROM resource_key WHERE key = ${bind(nameKey(ward))}
            UNION ALL ${byIdentifier.join(' UNION ALL ')}))`;
      },
    );
    return rows.map((row) => ({
      wardId: row.id,
      ward: JSON.parse(row.body) as Location,
      roomId: row.roomId ?? undefined,
      bedId: row.bedId ?? undefined,
    }));
  }

  /** The stays in the bed, and the named patient's stay in any bed. */
  staysOfBedOrPatient(work: ReadWork, bedId: string, patientId: string | undefined): Promise<BedStay[]> {
    return work.query(({ bind, accessCondition }) => {
      const [bed, isNamed] = [bind(bedId), `patient_id = ANY (${idsOfPerson(`${bind(patientId)}::uuid`)})`];
      // A change of bed has no time of its own, so any change to the encounter counts as one.
      const lastChange = `SELECT extract(epoch FROM ${lastUpdatedOf('r')})::float8 * 1000
        FROM resource r WHERE r.id = s.encounter_id AND r.version > 1`;
      return `SELECT patient_id AS "patientId", bed_id = ${bed} AS "isInBed", coalesce(${isNamed}, false) AS "isNamed",
          greatest((content ->> 'since')::float8, (${lastChange})) AS "placedAt"
        FROM stay s WHERE (bed_id = ${bed} OR (${isNamed} AND bed_id IS NOT NULL)) AND ${accessCondition('s')}`;
    });
  }
}
