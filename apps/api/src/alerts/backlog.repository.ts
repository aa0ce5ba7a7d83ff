import type { Sql } from '../platform/database/sql.js';

/** What one care provider has waiting. */
export interface Backlog {
  careProvider: string;
  count: number;
  oldestSeconds: number;
}

export interface WaitingAlerts extends Backlog {
  /** Those whose last attempt failed. */
  failing: number;
}

/**
 * What is waiting or late across all care providers, for metrics, health checks and `vaka doctor`. It gives only
 * numbers. They are aggregates in plain SQL, since the doctor reads them without the server's entities.
 */
export class BacklogRepository {
  constructor(private readonly sql: Sql) {}

  waitingAlerts(now: Date): Promise<WaitingAlerts[]> {
    return this.sql.query(
      `SELECT care_provider AS "careProvider", count(*)::int AS count, count(error)::int AS failing,
         extract(epoch FROM $1::timestamptz - min(created_at))::float8 AS "oldestSeconds"
       FROM alert WHERE status = 'pending' GROUP BY care_provider`,
      [now],
    );
  }

  /** Escalations that should have climbed. With alert routes, also calls that should have gone to the next rung. */
  overdueRungs(now: Date, hasRoutes: boolean): Promise<Backlog[]> {
    return this.sql.query(
      `SELECT care_provider AS "careProvider", count(*)::int AS count,
         extract(epoch FROM $1::timestamptz - min(due_at))::float8 AS "oldestSeconds"
       FROM (SELECT care_provider, climbs_at AS due_at FROM escalation WHERE climbs_at <= $1
         UNION ALL SELECT care_provider, wakes_at FROM alert_call WHERE $2 AND wakes_at <= $1) AS overdue
       GROUP BY care_provider`,
      [now, hasRoutes],
    );
  }

  overdueSets(now: Date): Promise<number> {
    return this.count('monitoring_state WHERE location_ids IS NOT NULL AND due_at <= $1', [now]);
  }

  unansweredEscalations(): Promise<number> {
    return this.count(`escalation WHERE is_open AND content ->> 'status' = 'open'`, []);
  }

  private async count(source: string, values: unknown[]): Promise<number> {
    const [row] = await this.sql.query<{ count: number }>(
      `SELECT count(*)::int AS count FROM ${source}`,
      values,
    );
    return row?.count ?? 0;
  }
}

export const oldestSecondsOf = (backlogs: Backlog[]): number =>
  Math.max(0, ...backlogs.map(({ oldestSeconds }) => oldestSeconds));
