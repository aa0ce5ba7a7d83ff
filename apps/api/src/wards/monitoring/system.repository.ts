import { Injectable } from '@nestjs/common';
import { IsNull, LessThanOrEqual, Not, Or } from 'typeorm';
import type { FindOptionsWhere } from 'typeorm';
import { Database } from '../../platform/database/database.js';
import { EscalationEntity } from '../escalations/escalation.entity.js';
import { MonitoringStateEntity } from './monitoring-state.entity.js';

export interface PatientAtProvider {
  careProvider: string;
  patientId: string;
}

const select = { careProvider: true, patientId: true };

/** What Vaka's own timers ask across all care providers. No access policy applies, so nothing here reaches a user. */
@Injectable()
export class SystemRepository {
  constructor(private readonly database: Database) {}

  patientsPastDeadline(now: Date): Promise<PatientAtProvider[]> {
    return this.database.withConnection(({ manager }) =>
      manager.find(EscalationEntity, {
        select: { ...select, id: true },
        where: { climbsAt: LessThanOrEqual(now) },
        order: { climbsAt: 'ASC' },
      }),
    );
  }

  admittedUnderRules(rules: string): Promise<PatientAtProvider[]> {
    return this.admitted({ rules });
  }

  admittedUnderOtherRules(rules: string): Promise<PatientAtProvider[]> {
    return this.admitted({ rules: Or(IsNull(), Not(rules)) });
  }

  /**
   * Leaves an event for each patient who has just become overdue, and tells whether there was one.
   * It is plain SQL, so that one statement marks the rows and copies them into events.
   */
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

  private admitted(where: FindOptionsWhere<MonitoringStateEntity>): Promise<PatientAtProvider[]> {
    return this.database.withConnection(({ manager }) =>
      manager.find(MonitoringStateEntity, { select, where: { ...where, locationIds: Not(IsNull()) } }),
    );
  }
}
