import { Injectable } from '@nestjs/common';
import type { PatientHistory } from '../../patients/patient-history.js';
import type { Place } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import type { RedRun } from '../../vitals/readings/reading.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { orderOf } from '../rules/board-order.js';
import type { RowOrder } from '../rules/board-order.js';
import type { StoredRow } from '../rules/board.js';
import type { Evidence } from '../rules/evidence.js';

export interface StoredState {
  /** Null when there is none yet, or it was weighed by other rules. */
  evidence: Evidence | null;
  escalation: Escalation | null;
  sharesBed: boolean;
  isRestricted: boolean;
  redRuns: RedRun[] | null;
  /** As the board has shown it until now, in milliseconds since 1970. */
  dueAt: number | null;
}

export interface NewState {
  patientId: string;
  evidence: Evidence;
  rules: string;
  row?: StoredRow;
  place?: Place;
}

/** Each patient's finished board row, so that a board is one look-up whatever the history. */
@Injectable()
export class MonitoringStateRepository {
  constructor(private readonly clock: Clock) {}

  async load(
    work: ReadWork,
    { patientId, recordIds }: PatientHistory,
    bedId: string | null,
    rules: string,
  ): Promise<StoredState> {
    const [state] = await work.query<StoredState>(
      ({ bind, accessCondition, restricts }) =>
        `SELECT CASE WHEN m.rules = ${bind(rules)} THEN m.evidence END AS evidence,
          (extract(epoch FROM m.due_at) * 1000)::float8 AS "dueAt",
          (SELECT content FROM escalation e WHERE e.patient_id = ANY (p.ids) AND is_open AND ${accessCondition('e')}) AS escalation,
          EXISTS (SELECT FROM stay s WHERE s.bed_id = ${bind(bedId)} AND s.patient_id <> ALL (p.ids)) AS "sharesBed",
          (SELECT jsonb_agg(run) FROM latest_readings l, jsonb_array_elements(l.reds::jsonb) run WHERE l.patient_id = ANY (p.ids)) AS "redRuns",
          ${restricts('p.id')} AS "isRestricted"
        FROM (SELECT ${bind(patientId)}::uuid AS id, ${bind(recordIds)}::uuid[] AS ids) p LEFT JOIN monitoring_state m ON m.patient_id = p.id AND ${accessCondition('m')}`,
    );
    return state as StoredState;
  }

  async save(work: UnitOfWork, { patientId, evidence, rules, row, place }: NewState): Promise<void> {
    const values = {
      patient_id: patientId,
      due_at: row?.dueAt,
      // The event that follows this save already says whether the row is overdue.
      is_overdue_told: Date.parse(row?.dueAt ?? '') <= this.clock.now(),
      location_ids: place?.locationIds,
      care_unit_ids: place?.careUnitIds,
      board_row: row && JSON.stringify(row),
      board_order: row && JSON.stringify(orderOf(row)),
      evidence: JSON.stringify(evidence),
      rules,
    };
    await work.insert('monitoring_state', values, 'patient_id');
  }

  rowsAt(
    work: ReadWork,
    locationId: string,
  ): Promise<{ order: RowOrder; json: string; isRestricted: boolean }[]> {
    // OFFSET 0 keeps the planner from reading all of the care provider's beds instead.
    return work.query(
      ({ bind, accessCondition, restricts }) =>
        `SELECT board_order AS order, board_row::text AS json, ${restricts('m.patient_id')} AS "isRestricted" FROM (
          SELECT board_order, board_row, patient_id, care_provider FROM monitoring_state
          WHERE location_ids @> ARRAY[${bind(locationId)}::uuid] OFFSET 0) m
        WHERE ${accessCondition('m')}`,
    );
  }
}
