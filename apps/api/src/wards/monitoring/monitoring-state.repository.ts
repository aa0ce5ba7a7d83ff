import { Injectable } from '@nestjs/common';
import type { ClockNotes, PatientHistory } from '../../patients/patient-history.js';
import type { Place } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { isId } from '../../platform/ids.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import type { RedRun } from '../../vitals/readings/reading.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import type { StoredEvent } from '../events/event.dto.js';
import { orderOf } from '../rules/board-order.js';
import type { RowOrder } from '../rules/board-order.js';
import type { StoredRow } from '../rules/board.js';
import type { RiskState } from '../rules/risk-state.js';
import { MonitoringStateEntity } from './monitoring-state.entity.js';

/** Stored in place of the rules' digest for a row that could not be worked out, so that a job tries again. */
export const toBeRetried = 'retry';

export interface RowAsText {
  order: RowOrder;
  json: string;
}

export interface StoredState {
  /** Null when there is none yet, or it was worked out by other rules. */
  riskState: RiskState | null;
  escalation: Escalation | null;
  sharesBed: boolean;
  isRestricted: boolean;
  redRuns: RedRun[] | null;
  /** As the board has shown it until now, in milliseconds since 1970. */
  dueAt: number | null;
}

export interface NewState {
  patientId: string;
  /** Null leaves what is stored, with its notes on the clock. */
  riskState: RiskState | null;
  planTimes?: ClockNotes['planTimes'];
  rules: string;
  row?: StoredRow;
  place?: Pick<Place, 'locationIds' | 'careUnitIds'>;
  /** What the wards are to be told, in this order. */
  events: { audience: string[]; content: StoredEvent }[];
}

/** Each patient's finished board row, so that a board is one look-up whatever the history. */
@Injectable()
export class MonitoringStateRepository {
  constructor(private readonly clock: Clock) {}

  /** Plain SQL, since every set waits for it and it gathers five tables in one round trip. */
  async load(
    work: ReadWork,
    { patientId, recordIds }: PatientHistory,
    bedId: string | null,
    rules: string,
  ): Promise<StoredState> {
    const [state] = await work.query<StoredState>(
      ({ bind, accessCondition, restricts }) =>
        `SELECT CASE WHEN m.rules = ${bind(rules)} THEN m.evidence END AS "riskState",
          (extract(epoch FROM m.due_at) * 1000)::float8 AS "dueAt",
          (SELECT content FROM escalation e WHERE e.patient_id = ANY (p.ids) AND is_open AND ${accessCondition('e')}) AS escalation,
          EXISTS (SELECT FROM stay s WHERE s.bed_id = ${bind(bedId)} AND s.patient_id <> ALL (p.ids)) AS "sharesBed",
          (SELECT jsonb_agg(run) FROM latest_readings l, jsonb_array_elements(l.reds::jsonb) run WHERE l.patient_id = ANY (p.ids)) AS "redRuns",
          ${restricts('p.id')} AS "isRestricted"
        FROM (SELECT ${bind(patientId)}::uuid AS id, ${bind(recordIds)}::uuid[] AS ids) p LEFT JOIN monitoring_state m ON m.patient_id = p.id AND ${accessCondition('m')}`,
    );
    return state as StoredState;
  }

  /**
   * Plain SQL, so that the row and its events take one round trip and the row is locked first. Otherwise the timer
   * could announce the old row as overdue after the event with the new one.
   */
  async save(
    work: UnitOfWork,
    { patientId, riskState, planTimes, rules, row, place, events }: NewState,
  ): Promise<void> {
    // The event that goes with this row already says whether it is overdue.
    const isOverdueTold = Date.parse(row?.dueAt ?? '') <= this.clock.now();
    const clock: ClockNotes = { changedAt: this.clock.now(), planTimes };
    await work.query(
      ({ bind, accessCondition }) =>
        `WITH saved AS (
          INSERT INTO monitoring_state AS m (patient_id, care_provider, due_at, is_overdue_told, location_ids, care_unit_ids,
            board_row, board_order, evidence, rules)
          VALUES (${bind(patientId)}, ${bind(work.careProvider)}, ${bind(row?.dueAt)}, ${bind(isOverdueTold)},
            ${bind(place?.locationIds)}, ${bind(place?.careUnitIds)}, ${bind(row && JSON.stringify(row))},
            ${bind(row && JSON.stringify(orderOf(row)))}, ${bind(riskState && JSON.stringify({ ...riskState, clock }))}, ${bind(rules)})
          ON CONFLICT (patient_id) DO UPDATE SET due_at = excluded.due_at, is_overdue_told = excluded.is_overdue_told,
            location_ids = excluded.location_ids, care_unit_ids = excluded.care_unit_ids, board_row = excluded.board_row,
            board_order = excluded.board_order, evidence = coalesce(excluded.evidence, m.evidence), rules = excluded.rules
          WHERE ${accessCondition('m')} RETURNING care_provider)
        INSERT INTO ward_event_pending (care_provider, audience, content)
        SELECT care_provider, audience, content
        FROM saved, json_to_recordset(${bind(JSON.stringify(events))}) AS event (audience uuid[], content json)`,
    );
  }

  /** The row as it was last saved, if the patient was admitted then. */
  async findLastRow(
    work: ReadWork,
    patientId: string,
  ): Promise<Required<Pick<NewState, 'row' | 'place' | 'rules'>> | undefined> {
    const state = await work.repository(MonitoringStateEntity).findOneBy({ patientId });
    if (!state?.boardRow || !state.locationIds) return undefined;
    const place = { locationIds: state.locationIds, careUnitIds: state.careUnitIds ?? [] };
    return { row: state.boardRow, place, rules: state.rules ?? '' };
  }

  /** Plain SQL, since the rows must stay text: parsing and rewriting them would cost a board a third of its rate. */
  async rowsAt(work: ReadWork, locationId: string): Promise<(RowAsText & { isRestricted: boolean })[]> {
    if (!isId(locationId)) return [];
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
