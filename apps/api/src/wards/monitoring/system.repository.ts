import { Injectable } from '@nestjs/common';
import { Database } from '../../platform/database/database.js';

export interface PatientAtProvider {
  careProvider: string;
  patientId: string;
}

const identity = 'care_provider AS "careProvider", patient_id AS "patientId"';

/** What Vaka's own timers ask across all care providers. No access policy applies, so nothing here reaches a user. */
@Injectable()
export class SystemRepository {
  constructor(private readonly database: Database) {}

  patientsPastDeadline(now: Date): Promise<PatientAtProvider[]> {
    return this.database.query(
      `SELECT ${identity} FROM escalation WHERE climbs_at <= $1 ORDER BY climbs_at`,
      [now],
    );
  }

  admittedUnderOtherRules(rules: string): Promise<PatientAtProvider[]> {
    return this.database.query(
      `SELECT ${identity} FROM monitoring_state WHERE location_ids IS NOT NULL AND rules IS DISTINCT FROM $1`,
      [rules],
    );
  }

  /** Leaves an event for each patient who has just become overdue. True if there was one. */
  async announceOverdue(now: Date): Promise<boolean> {
    const announced = await this.database.query(
      `WITH late AS (
        UPDATE monitoring_state SET is_overdue_told = true WHERE patient_id = ANY (ARRAY(
          SELECT patient_id FROM monitoring_state
          WHERE location_ids IS NOT NULL AND due_at <= $1 AND NOT is_overdue_told FOR UPDATE SKIP LOCKED))
        RETURNING patient_id, care_provider, location_ids || care_unit_ids AS audience, board_row)
      INSERT INTO ward_event_pending (care_provider, audience, content)
      SELECT care_provider, audience, json_build_object('type', 'overdue', 'patientId', patient_id, 'row', board_row) FROM late
      RETURNING id`,
      [now],
    );
    return announced.length > 0;
  }
}
