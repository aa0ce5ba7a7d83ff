import { Injectable } from '@nestjs/common';
import { StayEntity } from '../../patients/stay.entity.js';
import type { OngoingStay } from '../../patients/stay.js';
import { Database } from '../../platform/database/database.js';
import { idsOfPerson } from '../../record/same-person.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';

/** The two reads are plain SQL: one sums across all care providers, and the other follows merges. */
@Injectable()
export class PlaceNameRepository {
  constructor(private readonly database: Database) {}

  /** For each care provider with admitted patients, a number that grows with each change to its places or units. */
  directoryVersions(): Promise<{ careProvider: string; version: number }[]> {
    return this.database.query(
      `SELECT care_provider AS "careProvider", (SELECT coalesce(sum(r.version), 0)::float8 FROM resource r
        WHERE r.care_provider = admitted.care_provider AND r.type IN ('Location', 'Organization') AND r.patient_id IS NULL) AS version
      FROM (SELECT DISTINCT care_provider FROM monitoring_state WHERE location_ids IS NOT NULL) admitted`,
      [],
    );
  }

  ongoingStays(work: ReadWork): Promise<{ patientId: string; stay: OngoingStay }[]> {
    return work.query(
      ({ accessCondition }) =>
        `SELECT m.patient_id AS "patientId", s.content AS stay
        FROM monitoring_state m JOIN stay s ON s.patient_id = ANY (${idsOfPerson('m.patient_id')})
        WHERE m.location_ids IS NOT NULL AND s.content ->> 'place' IS NOT NULL AND ${accessCondition('m')}`,
    );
  }

  async save(work: UnitOfWork, stay: OngoingStay): Promise<void> {
    await work.repository(StayEntity).update({ encounterId: stay.encounterId }, { content: stay });
  }
}
