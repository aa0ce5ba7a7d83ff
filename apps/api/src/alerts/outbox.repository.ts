import { Injectable } from '@nestjs/common';
import { Database } from '../platform/database/database.js';
import type { PatientAtProvider } from '../wards/monitoring/system.repository.js';
import { bands } from '../wards/rules/board-order.js';
import type { AlertMessage } from './alert-message.js';

export interface Attempt extends AlertMessage {
  /** This one included. */
  attempts: number;
}

export interface Outcome {
  id: string;
  /** Null when it was delivered. */
  error: string | null;
  /** When it was delivered, or is to be tried again. */
  at: Date;
}

/** That an escalation was answered is news for this long. */
const answerLifetime = `interval '10 minutes'`;

/** Whether the alert `a` still says what is so, at the time `$1`. */
const isStillTrue = `CASE a.type
  WHEN 'set.overdue' THEN EXISTS (SELECT FROM monitoring_state m WHERE m.patient_id = a.patient_id AND m.due_at = a.due_at)
  WHEN 'escalation.alert' THEN EXISTS (SELECT FROM escalation e WHERE e.id = a.escalation_id AND e.content ->> 'status' = 'open')
  ELSE a.created_at > $1::timestamptz - ${answerLifetime}
    AND EXISTS (SELECT FROM escalation e WHERE e.id = a.escalation_id AND e.content ->> 'status' <> 'open') END`;

const identity = 'care_provider AS "careProvider", patient_id AS "patientId"';

/** What the dispatcher and the timers ask across all care providers. Nothing here reaches a user of the API. */
@Injectable()
export class OutboxRepository {
  constructor(private readonly database: Database) {}

  /** No other replica takes these before `until`. If this one dies meanwhile, they are then simply due again. */
  async claim(channel: string, most: number, now: Date, until: Date): Promise<Attempt[]> {
    const rows = await this.database.query<Omit<Attempt, 'timestamp'> & { createdAt: Date }>(
      `UPDATE alert SET attempts = attempts + 1, next_attempt_at = $2 WHERE id = ANY (ARRAY(
        SELECT id FROM alert a WHERE status = 'pending' AND channel = $3 AND next_attempt_at <= $1 AND ${isStillTrue}
        ORDER BY next_attempt_at LIMIT $4 FOR UPDATE SKIP LOCKED))
      RETURNING id, type, created_at AS "createdAt", data, attempts`,
      [now, until, channel, most],
    );
    return rows.map(({ createdAt, ...attempt }) => ({ ...attempt, timestamp: createdAt.toISOString() }));
  }

  /** One that was given up while it was under way has still been delivered, if the receiver took it. */
  async settle(outcomes: Outcome[]): Promise<void> {
    await this.database.query(
      `UPDATE alert a SET error = o.error, next_attempt_at = o.at,
        status = CASE WHEN o.error IS NULL THEN 'delivered' ELSE a.status END,
        delivered_at = CASE WHEN o.error IS NULL THEN o.at END
      FROM unnest($1::uuid[], $2::text[], $3::timestamptz[]) AS o (id, error, at)
      WHERE a.id = o.id AND a.id = ANY ($1) AND a.status <> 'delivered'`,
      [outcomes.map(({ id }) => id), outcomes.map(({ error }) => error), outcomes.map(({ at }) => at)],
    );
  }

  async giveUpOutdated(now: Date): Promise<void> {
    await this.database.query(
      `UPDATE alert SET status = 'failed' WHERE id = ANY (ARRAY(
        SELECT id FROM alert a WHERE status = 'pending' AND NOT ${isStillTrue} FOR UPDATE SKIP LOCKED))`,
      [now],
    );
  }

  /** Those whose timer has run out, and those who are not being called for, as when alerts are first turned on. */
  patientsToCallFor(now: Date): Promise<PatientAtProvider[]> {
    return this.database.query(
      `SELECT ${identity} FROM alert_call WHERE wakes_at <= $1
      UNION SELECT ${identity} FROM escalation e
      WHERE is_open AND NOT EXISTS (SELECT FROM alert_call c WHERE c.patient_id = e.patient_id AND c.escalation_id = e.id)
        AND content ->> 'status' = 'open'`,
      [now],
    );
  }

  /** Those whose board still says that nobody has been reached, though someone has. */
  patientsJustReached(): Promise<PatientAtProvider[]> {
    return this.database.query(
      `SELECT ${identity} FROM alert_call c WHERE NOT is_reached AND EXISTS (
        SELECT FROM alert a WHERE a.escalation_id = c.escalation_id AND a.type = 'escalation.alert'
          AND a.status = 'delivered' AND a.created_at >= c.began_at)`,
      [],
    );
  }

  /** A row's band is its risk, or its escalation's urgency if that is higher. */
  patientsToRemindOf(now: Date): Promise<PatientAtProvider[]> {
    return this.database.query(
      `SELECT ${identity} FROM monitoring_state m
      WHERE location_ids IS NOT NULL AND due_at <= $1 AND (board_order ->> 'band')::int >= $2
        AND NOT EXISTS (SELECT FROM overdue_reminder r WHERE r.patient_id = m.patient_id AND r.due_at = m.due_at)`,
      [now, bands.medium],
    );
  }

  async waiting(now: Date): Promise<{ count: number; failing: number; oldestSeconds: number }> {
    const [row] = await this.database.query<{ count: number; failing: number; oldestSeconds: number }>(
      `SELECT count(*)::int AS count, count(error)::int AS failing,
        coalesce(extract(epoch FROM $1::timestamptz - min(created_at)), 0)::float8 AS "oldestSeconds"
      FROM alert WHERE status = 'pending'`,
      [now],
    );
    return row ?? { count: 0, failing: 0, oldestSeconds: 0 };
  }
}
