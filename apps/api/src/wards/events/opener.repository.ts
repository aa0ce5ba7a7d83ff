import { Injectable } from '@nestjs/common';
import { Clock } from '../../platform/clock.js';
import { idsOfPeople } from '../../record/same-person.js';
import type { ReadWork } from '../../record/unit-of-work.js';

@Injectable()
export class OpenerRepository {
  constructor(private readonly clock: Clock) {}

  /** The HSA-ids of the clinicians who have one of these records open. Plain SQL, since every delivery asks it. */
  async openersOf(work: ReadWork, patientIds: string[]): Promise<Set<string>> {
    const rows = await work.query<{ clinician: string }>(
      ({ bind, accessCondition }) =>
        `SELECT clinician FROM record_opening o
        WHERE patient_id = ANY (${idsOfPeople(bind(patientIds))}) AND expires_at > ${bind(this.clock.date())} AND ${accessCondition('o')}`,
    );
    return new Set(rows.map(({ clinician }) => clinician));
  }
}
