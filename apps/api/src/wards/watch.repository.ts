import type { ProviderSql } from '../platform/database/provider-sql.js';
import type { Sql } from '../platform/database/sql.js';
import { firstIdAt } from '../platform/ids.js';
import type { StoredRow } from './rules/board.js';
import type { SetSummary } from './rules/standing.js';
import type { Watch } from './watch.js';

type Loaded = Pick<Watch, 'startsAfter' | 'plan' | 'escalation' | 'sets'>;

export class WatchRepository {
  constructor(private readonly sql: ProviderSql) {}

  /**
   * One statement. Its sets are all from the last complete one but one, and the calmest since the plan:
   * the rules give the same for those as for the whole history.
   */
  async load(patientId: string): Promise<Omit<Watch, 'person'>> {
    const standing =
      'FROM assessment WHERE patient_id = $2 AND care_provider = $1 AND id > w.starts_after AND invalidation IS NULL';
    const [row] = await this.sql.query<
      { [Name in keyof Loaded]: Loaded[Name] | null } & { stays: object | null; calmest: SetSummary | null }
    >(
      `SELECT w.starts_after AS "startsAfter", w.stays, plan.content AS plan,
         (SELECT content FROM escalation WHERE patient_id = $2 AND care_provider = $1 AND is_open) AS escalation,
         (SELECT json_agg(summary) ${standing} AND measured_at >= recent.since) AS sets,
         CASE WHEN plan.content->>'orderedBy' IS NOT NULL THEN (
           SELECT summary ${standing} AND is_complete
           AND measured_at >= (plan.content->>'setAt')::timestamptz AND measured_at < recent.since
           ORDER BY urgency LIMIT 1) END AS calmest
       FROM watch w
       LEFT JOIN LATERAL (
         SELECT content FROM monitoring_plan
         WHERE patient_id = $2 AND care_provider = $1 AND id > w.starts_after ORDER BY id DESC LIMIT 1) plan ON true,
       LATERAL (
         SELECT coalesce((SELECT measured_at ${standing} AND is_complete ORDER BY measured_at DESC OFFSET 1 LIMIT 1), '-infinity') AS since
         OFFSET 0) recent
       WHERE w.patient_id = $2 AND w.care_provider = $1`,
      [patientId],
    );
    const watch = {
      patientId,
      startsAfter: row?.startsAfter ?? firstIdAt(0),
      plan: row?.plan ?? undefined,
      escalation: row?.escalation ?? undefined,
      sets: [...(row?.sets ?? []), ...(row?.calmest ? [row.calmest] : [])],
    };
    return Object.assign(watch, row?.stays);
  }

  save({ patientId, startsAfter, stay, lastStay }: Watch, row: StoredRow | undefined, now: number): void {
    const dueAt = row?.dueAt ?? null;
    this.sql.send(
      `INSERT INTO watch VALUES ($2, $3, $4, $5, $1, $6, $7, $8) ON CONFLICT (patient_id)
       DO UPDATE SET starts_after = $3, due_at = $4, is_overdue_told = $5, location_ids = $6, stays = $7, board_row = $8`,
      [
        patientId,
        startsAfter,
        dueAt,
        dueAt !== null && Date.parse(dueAt) <= now,
        stay?.locationIds,
        JSON.stringify({ stay, lastStay }),
        row && JSON.stringify(row),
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
     INSERT INTO ward_event_pending (care_provider, location_ids, content)
     SELECT care_provider, location_ids, json_build_object('type', 'overdue', 'patientId', patient_id, 'row', board_row) FROM late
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
