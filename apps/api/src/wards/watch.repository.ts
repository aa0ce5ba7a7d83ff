import type { ProviderSql } from '../platform/database/provider-sql.js';
import type { Sql } from '../platform/database/sql.js';
import { firstIdAt } from '../platform/ids.js';
import type { StoredRow } from './rules/board.js';
import type { SetSummary } from './rules/standing.js';
import type { Watch } from './watch.js';

interface Loaded {
  setsFrom: number;
  plansAfter: string;
  stays: Pick<Watch, 'stay' | 'lastStay'>;
  plan: Watch['plan'] | null;
  escalation: Watch['escalation'] | null;
  sets: SetSummary[] | null;
}

const standing =
  'FROM assessment WHERE patient_id = $2 AND care_provider = $1 AND measured_at >= w.sets_from AND invalidation IS NULL';
/** The two latest complete sets, and the partial ones among them. */
const sinceLastButOne = `coalesce(
  (SELECT measured_at ${standing} AND is_complete ORDER BY measured_at DESC OFFSET 1 LIMIT 1), '-infinity')`;

export class WatchRepository {
  constructor(private readonly sql: ProviderSql) {}

  /** The rules give the same for the sets that this loads as for the whole history. */
  async load(patientId: string): Promise<Omit<Watch, 'person'>> {
    const [row] = await this.sql.query<Loaded>(
      `SELECT (extract(epoch FROM sets_from) * 1000)::float8 AS "setsFrom", plans_after AS "plansAfter", stays,
         (SELECT content FROM monitoring_plan
          WHERE patient_id = $2 AND care_provider = $1 AND id > w.plans_after ORDER BY id DESC LIMIT 1) AS plan,
         (SELECT content FROM escalation WHERE patient_id = $2 AND care_provider = $1 AND is_open) AS escalation,
         (SELECT json_agg(summary) ${standing} AND measured_at >= ${sinceLastButOne}) AS sets
       FROM watch w WHERE patient_id = $2 AND care_provider = $1`,
      [patientId],
    );
    const {
      setsFrom = 0,
      plansAfter = firstIdAt(0),
      stays: { stay, lastStay } = {},
      plan,
      escalation,
    } = row ?? {};
    const sets = [
      ...(row?.sets ?? []),
      ...(plan?.orderedBy ? await this.setsBehindOrder(patientId, plan.setAt) : []),
    ];
    return {
      patientId,
      setsFrom,
      plansAfter,
      stay,
      lastStay,
      plan: plan ?? undefined,
      escalation: escalation ?? undefined,
      sets,
    };
  }

  /** Of the older sets, those that counted when the order was given, and the calmest since. */
  private async setsBehindOrder(patientId: string, setAt: string): Promise<SetSummary[]> {
    const older = `${standing} AND measured_at < ${sinceLastButOne}`;
    const rows = await this.sql.query<{ summary: SetSummary }>(
      `SELECT summary FROM watch w, LATERAL (
         SELECT summary ${older} AND measured_at <= $3 AND measured_at >= coalesce(
           (SELECT max(measured_at) ${standing} AND is_complete AND measured_at <= $3), '-infinity')
         UNION ALL (SELECT summary ${older} AND is_complete AND measured_at > $3 ORDER BY urgency LIMIT 1)) sets
       WHERE w.patient_id = $2 AND w.care_provider = $1`,
      [patientId, setAt],
    );
    return rows.map(({ summary }) => summary);
  }

  save(
    { patientId, setsFrom, plansAfter, stay, lastStay }: Watch,
    row: StoredRow | undefined,
    now: number,
  ): void {
    const dueAt = row?.dueAt ?? null;
    const isOverdue = dueAt !== null && Date.parse(dueAt) <= now;
    this.sql.send(
      `INSERT INTO watch VALUES ($2, $3, $4, $5, $1, $6, $7, $8, $9) ON CONFLICT (patient_id) DO UPDATE
       SET plans_after = $3, due_at = $4, is_overdue_told = $5, location_ids = $6, stays = $7, board_row = $8, sets_from = $9`,
      [
        patientId,
        plansAfter,
        dueAt,
        isOverdue,
        stay?.locationIds,
        JSON.stringify({ stay, lastStay }),
        row && JSON.stringify(row),
        new Date(setsFrom).toISOString(),
      ],
    );
  }

  async rowsAt(locationId: string): Promise<StoredRow[]> {
    // The outer query keeps the planner from reading all of the care provider's beds instead.
    const [found] = await this.sql.query<{ rows: StoredRow[] | null }>(
      `SELECT json_agg(board_row) AS rows
       FROM (SELECT board_row, care_provider FROM watch WHERE location_ids @> ARRAY[$2::uuid] OFFSET 0) here WHERE care_provider = $1`,
      [locationId],
    );
    return found?.rows ?? [];
  }
}

/** Leaves an event for each patient who has just become overdue, in any care provider. True if there was one. */
export async function announceOverdue(sql: Sql, now: Date): Promise<boolean> {
  const announced = await sql.query(
    `WITH late AS (
       UPDATE watch SET is_overdue_told = true WHERE patient_id = ANY (ARRAY(
         SELECT patient_id FROM watch WHERE location_ids IS NOT NULL AND due_at <= $1 AND NOT is_overdue_told FOR UPDATE SKIP LOCKED))
       RETURNING *)
     INSERT INTO ward_event_pending (care_provider, audience, content)
     SELECT care_provider, location_ids || ARRAY(SELECT json_array_elements_text(stays->'stay'->'careUnitIds')::uuid),
       json_build_object('type', 'overdue', 'patientId', patient_id, 'row', board_row) FROM late
     RETURNING id`,
    [now],
  );
  return announced.length > 0;
}

/** For the metrics, over all care providers. */
export async function countNeglect(sql: Sql, now: Date): Promise<{ overdue: number; unanswered: number }> {
  const [counts] = await sql.query<{ overdue: number; unanswered: number }>(
    `SELECT (SELECT count(*)::int FROM watch WHERE location_ids IS NOT NULL AND due_at <= $1) AS overdue,
            (SELECT count(*)::int FROM escalation WHERE is_open AND content->>'status' = 'open') AS unanswered`,
    [now],
  );
  return counts ?? { overdue: 0, unanswered: 0 };
}
