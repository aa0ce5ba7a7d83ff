import { Injectable } from '@nestjs/common';
import { MoreThan } from 'typeorm';
import type { EntityManager, EntityTarget, SelectQueryBuilder } from 'typeorm';
import { Clock } from '../platform/clock.js';
import { Database } from '../platform/database/database.js';
import { EscalationEntity } from '../wards/escalations/escalation.entity.js';
import { MonitoringStateEntity } from '../wards/monitoring/monitoring-state.entity.js';
import type { PatientAtProvider } from '../wards/monitoring/system.repository.js';
import { bands } from '../wards/rules/board-order.js';
import { AlertCallEntity } from './alert-call.entity.js';
import type { AlertMessage } from './alert-message.js';
import { AlertEntity, isPending } from './alert.entity.js';
import { OverdueReminderEntity } from './overdue-reminder.entity.js';

export interface Attempt extends AlertMessage {
  /** This one included. */
  attempts: number;
}

export interface Outcome {
  id: string;
  /** Null when it was delivered. */
  error: string | null;
  /** The receiver has refused it for good. */
  isFinal: boolean;
  /** When it was delivered, or is to be tried again. */
  at: Date;
}

/** That an escalation was answered is news for this long. */
const answerLifetime = `interval '10 minutes'`;

/** An alarm of the same patient is unanswered, or one in the same bed is while the notice `a` is being retried. */
const wouldStandDownAnother = `EXISTS (SELECT FROM alert_call c WHERE c.patient_id = a.patient_id
  OR (a.error IS NOT NULL AND c.content ->> 'locationId' = a.data ->> 'locationId'))`;

/** Whether the alert `a` is still wanted at the time `$1`. Its words are kept true by the change that outdates them. */
const isStillTrue = `CASE a.type
  WHEN 'set.overdue' THEN EXISTS (SELECT FROM monitoring_state m WHERE m.patient_id = a.patient_id AND m.due_at = a.due_at)
  WHEN 'escalation.alert' THEN EXISTS (SELECT FROM escalation e WHERE e.id = a.escalation_id
    AND e.content ->> 'status' = CASE WHEN a.data ->> 'acknowledged' IS NULL THEN 'open' ELSE 'acknowledged' END)
  ELSE a.created_at > $1::timestamptz - ${answerLifetime} AND NOT ${wouldStandDownAnother}
    AND EXISTS (SELECT FROM escalation e WHERE e.id = a.escalation_id AND e.content ->> 'status' <> 'open') END`;

/** Two replicas that follow the database's clock are closer than this. */
const replicasDifferByMs = 1000;

/**
 * What the couriers and the timers ask across all care providers. Nothing here reaches a user of the API.
 * An update that must skip locked rows, or that gives each row its own values, is plain SQL, since TypeORM has neither.
 */
@Injectable()
export class OutboxRepository {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** No other replica takes these before `until`. If this one dies meanwhile, they are then simply due again. */
  async claim(
    channel: string,
    most: number,
    now: Date,
    until: Date,
    exceptIds: string[],
  ): Promise<Attempt[]> {
    const rows = await this.database.query<Omit<Attempt, 'timestamp'> & { createdAt: Date }>(
      `UPDATE alert SET attempts = attempts + 1, next_attempt_at = $2 WHERE id = ANY (ARRAY(
        SELECT id FROM alert a WHERE status = 'pending' AND channel = $3 AND next_attempt_at <= $1 AND id <> ALL ($5)
          AND ${isStillTrue}
        ORDER BY next_attempt_at LIMIT $4 FOR UPDATE SKIP LOCKED))
      RETURNING id, type, created_at AS "createdAt", data, attempts`,
      [now, until, channel, most, exceptIds],
    );
    return rows.map(({ createdAt, ...attempt }) => ({ ...attempt, timestamp: createdAt.toISOString() }));
  }

  /** Keeps the claim on alerts that are under way. Gives the ids of those that have been given up meanwhile. */
  async renew(ids: string[], until: Date): Promise<string[]> {
    const rows = await this.database.query<{ id: string }>(
      `WITH renewed AS (UPDATE alert SET next_attempt_at = $2 WHERE id = ANY (ARRAY(
        SELECT id FROM alert WHERE id = ANY ($1) AND status = 'pending' FOR UPDATE SKIP LOCKED)))
      SELECT id FROM alert WHERE id = ANY ($1) AND status = 'failed'`,
      [ids, until],
    );
    return rows.map(({ id }) => id);
  }

  /** One that was given up while it was under way has still been delivered, if the receiver took it. */
  async settle(outcomes: Outcome[]): Promise<void> {
    await this.database.query(
      `UPDATE alert a SET error = o.error, next_attempt_at = o.at,
        status = CASE WHEN o.error IS NULL THEN 'delivered' WHEN o.is_final THEN 'failed' ELSE a.status END,
        delivered_at = CASE WHEN o.error IS NULL THEN o.at END
      FROM unnest($1::uuid[], $2::text[], $3::timestamptz[], $4::boolean[]) AS o (id, error, at, is_final)
      WHERE a.id = o.id AND a.id = ANY ($1) AND a.status <> 'delivered'`,
      (['id', 'error', 'at', 'isFinal'] as const).map((field) => outcomes.map((outcome) => outcome[field])),
    );
    const refusedIds = outcomes.filter(({ isFinal }) => isFinal).map(({ id }) => id);
    if (refusedIds.length === 0) return;
    // A statement of its own, since a patient's transaction locks the call before its alerts.
    await this.database.query(
      `UPDATE alert_call SET wakes_at = $2
      WHERE escalation_id = ANY (ARRAY(SELECT escalation_id FROM alert WHERE id = ANY ($1)))`,
      [refusedIds, this.clock.date()],
    );
  }

  async giveUpOutdated(now: Date): Promise<void> {
    await this.database.query(
      `UPDATE alert SET status = 'failed' WHERE id = ANY (ARRAY(
        SELECT id FROM alert a WHERE status = 'pending' AND NOT ${isStillTrue} FOR UPDATE SKIP LOCKED))`,
      [now],
    );
  }

  /**
   * After the clock has been set back, makes due again what waits longer than `longestWaitMs`, and takes back the
   * reminders of sets that are not overdue after all. Gives how many alerts it made due.
   */
  releaseFromFuture(now: Date, longestWaitMs: number): Promise<number> {
    return this.database.withConnection(async ({ manager }) => {
      await manager.update(AlertEntity, { status: isPending(), dueAt: MoreThan(now) }, { status: 'failed' });
      await manager.delete(OverdueReminderEntity, { dueAt: MoreThan(now) });
      const tooLate = MoreThan(new Date(now.getTime() + longestWaitMs));
      const released = await manager.update(
        AlertEntity,
        { status: isPending(), nextAttemptAt: tooLate },
        { nextAttemptAt: now },
      );
      return released.affected ?? 0;
    });
  }

  /**
   * Those whose timer has run out or was set by a clock that ran ahead, and those who are not being called for, as
   * when alerts are first turned on.
   */
  patientsToCallFor(now: Date): Promise<PatientAtProvider[]> {
    return this.database.withConnection(async ({ manager }) => {
      const [due, uncalled] = await Promise.all([
        patientsIn(manager, AlertCallEntity, 'c')
          .andWhere(
            `c.wakesAt <= :now OR c.beganAt > :ahead OR (c.content ->> 'calledAt')::float8 > :aheadMs`,
            {
              now,
              ahead: new Date(now.getTime() + replicasDifferByMs),
              aheadMs: now.getTime() + replicasDifferByMs,
            },
          )
          .getRawMany<PatientAtProvider>(),
        patientsIn(manager, EscalationEntity, 'e')
          .leftJoin(AlertCallEntity, 'c', 'c.patientId = e.patientId AND c.escalationId = e.id')
          .andWhere(`e.isOpen AND c.patientId IS NULL AND e.content ->> 'status' = 'open'`)
          .getRawMany<PatientAtProvider>(),
      ]);
      return [...due, ...uncalled];
    });
  }

  /** Those whose board still says that nobody has been reached, though someone has. */
  patientsJustReached(): Promise<PatientAtProvider[]> {
    return this.database.withConnection(({ manager }) =>
      patientsIn(manager, AlertCallEntity, 'c')
        .distinct()
        .innerJoin(AlertEntity, 'a', 'a.escalationId = c.escalationId AND a.createdAt >= c.beganAt')
        .andWhere(
          `NOT c.isReached AND a.type = 'escalation.alert' AND a.status = 'delivered' AND a.rung >= 0`,
        )
        .getRawMany(),
    );
  }

  /** A row's band is its risk, or its escalation's urgency if that is higher. */
  patientsToRemindOf(now: Date): Promise<PatientAtProvider[]> {
    return this.database.withConnection(({ manager }) =>
      patientsIn(manager, MonitoringStateEntity, 'm')
        .leftJoin(OverdueReminderEntity, 'r', 'r.patientId = m.patientId AND r.dueAt = m.dueAt')
        .andWhere('m.locationIds IS NOT NULL AND m.dueAt <= :now AND r.patientId IS NULL', { now })
        .andWhere(`(m.boardOrder ->> 'band')::int >= :band`, { band: bands.medium })
        .getRawMany(),
    );
  }
}

function patientsIn(
  manager: EntityManager,
  entity: EntityTarget<PatientAtProvider>,
  alias: string,
): SelectQueryBuilder<PatientAtProvider> {
  return manager
    .createQueryBuilder(entity, alias)
    .select(`${alias}.careProvider`, 'careProvider')
    .addSelect(`${alias}.patientId`, 'patientId');
}
