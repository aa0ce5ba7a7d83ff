import { Injectable } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import type { Escalation } from '../wards/escalations/escalation.dto.js';
import type { AlertMessage } from './alert-message.js';
import type { Call } from './ladder.js';
import type { Recipient } from './recipients.js';

/** A message with the way that it is to go. */
export interface Alert extends AlertMessage {
  rung: number;
  channel: string;
}

/** A message in the outbox, or one that has been there. Times are milliseconds since 1970. */
export interface SentAlert extends Recipient, Pick<AlertMessage, 'id' | 'type' | 'data'> {
  status: 'pending' | 'delivered' | 'failed';
  createdAt: number;
  /** The due time that a reminder is about. */
  dueAt: number | null;
}

const columns = `id, type, status, channel, rung, data, data ->> 'address' AS address, data ->> 'rung' AS "rungName",
  (extract(epoch FROM created_at) * 1000)::float8 AS "createdAt", (extract(epoch FROM due_at) * 1000)::float8 AS "dueAt"`;

/** One patient's alerts, inside the transaction that causes them. */
@Injectable()
export class AlertRepository {
  constructor(private readonly clock: Clock) {}

  async insert(
    work: UnitOfWork,
    patientId: string,
    { id, type, timestamp, rung, channel, data }: Alert,
    dueAt?: number,
  ): Promise<void> {
    await work.insert('alert', {
      id,
      patient_id: patientId,
      escalation_id: data.escalationId,
      created_at: timestamp,
      due_at: dueAt && new Date(dueAt),
      next_attempt_at: timestamp,
      rung,
      attempts: 0,
      type,
      status: 'pending',
      channel,
      data: JSON.stringify(data),
    });
  }

  async giveUp(work: UnitOfWork, alerts: SentAlert[]): Promise<void> {
    if (alerts.length === 0) return;
    await work.query(
      ({ bind, accessCondition }) =>
        `UPDATE alert a SET status = 'failed'
        WHERE id = ANY (${bind(alerts.map(({ id }) => id))}) AND status = 'pending' AND ${accessCondition('a')}`,
    );
  }

  /** A new message about the escalation replaces those that the address has yet to get. */
  async giveUpEarlier(work: UnitOfWork, escalationId: string, recipients: Recipient[]): Promise<void> {
    await this.giveUpTo(work, escalationId, recipients, `type <> 'set.overdue'`);
  }

  /** A receiver that comes back after an hour should get the latest call, and not one for every repeat. */
  async giveUpRetrying(work: UnitOfWork, escalationId: string, recipients: Recipient[]): Promise<void> {
    await this.giveUpTo(work, escalationId, recipients, `type = 'escalation.alert' AND error IS NOT NULL`);
  }

  private async giveUpTo(
    work: UnitOfWork,
    escalationId: string,
    to: Recipient[],
    condition: string,
  ): Promise<void> {
    if (to.length === 0) return;
    const [channels, addresses] = [to.map(({ channel }) => channel), to.map(({ address }) => address)];
    await work.query(
      ({ bind, accessCondition }) =>
        `UPDATE alert a SET status = 'failed'
        WHERE escalation_id = ${bind(escalationId)} AND ${accessCondition('a')} AND status = 'pending' AND ${condition}
          AND (channel, data ->> 'address') IN (SELECT * FROM unnest(${bind(channels)}::text[], ${bind(addresses)}::text[]))`,
    );
  }

  /** The latest call to each address, and whether a notice of the end has followed it, or is on its way. */
  lastCalls(work: ReadWork, escalationIds: string[]): Promise<(SentAlert & { isAnswered: boolean })[]> {
    return work.query(
      ({ bind, accessCondition }) =>
        `SELECT ${columns}, EXISTS (
          SELECT FROM alert later WHERE later.escalation_id = last.escalation_id AND later.id > last.id
            AND later.type = 'escalation.answered' AND later.status <> 'failed'
            AND later.channel = last.channel AND later.data ->> 'address' = last.data ->> 'address') AS "isAnswered"
        FROM (SELECT DISTINCT ON (channel, data ->> 'address') * FROM alert a
          WHERE escalation_id = ANY (${bind(escalationIds)}) AND ${accessCondition('a')} AND type = 'escalation.alert'
          ORDER BY channel, data ->> 'address', id DESC) last`,
    );
  }

  /** Oldest first, and only those to the present ladder. */
  callsSince(work: ReadWork, escalationId: string, since: number): Promise<SentAlert[]> {
    return work.query(
      ({ bind, accessCondition }) =>
        `SELECT ${columns} FROM alert a WHERE escalation_id = ${bind(escalationId)} AND ${accessCondition('a')}
          AND type = 'escalation.alert' AND rung >= 0 AND created_at >= ${bind(new Date(since))} ORDER BY id`,
    );
  }

  pendingFor(work: ReadWork, patientIds: string[]): Promise<SentAlert[]> {
    return work.query(
      ({ bind, accessCondition }) =>
        `SELECT ${columns} FROM alert a
        WHERE status = 'pending' AND patient_id = ANY (${bind(patientIds)}) AND ${accessCondition('a')}`,
    );
  }

  async escalationOf(work: ReadWork, { data }: SentAlert): Promise<Escalation | undefined> {
    const rows = await work.query<{ content: Escalation }>(
      ({ bind, accessCondition }) =>
        `SELECT content FROM escalation e WHERE id = ${bind(data.escalationId)} AND ${accessCondition('e')}`,
    );
    return rows[0]?.content;
  }

  async escalationsClosedAt(work: ReadWork, patientIds: string[], time: string): Promise<string[]> {
    const rows = await work.query<{ id: string }>(
      ({ bind, accessCondition }) =>
        `SELECT id FROM escalation e
        WHERE patient_id = ANY (${bind(patientIds)}) AND content ->> 'closedAt' = ${bind(time)} AND ${accessCondition('e')}`,
    );
    return rows.map(({ id }) => id);
  }

  /** The row is locked, so that a refusal that wakes the call meanwhile is not overwritten. */
  async callOf(work: ReadWork, patientId: string): Promise<Call | undefined> {
    const rows = await work.query<{ content: Call }>(
      ({ bind, accessCondition }) =>
        `SELECT content FROM alert_call c WHERE patient_id = ${bind(patientId)} AND ${accessCondition('c')} FOR UPDATE`,
    );
    return rows[0]?.content;
  }

  async saveCall(
    work: UnitOfWork,
    patientId: string,
    call: Call,
    wakesAt: number,
    isReached: boolean,
  ): Promise<void> {
    const row = {
      patient_id: patientId,
      escalation_id: call.escalationId,
      wakes_at: new Date(wakesAt),
      began_at: new Date(call.beganAt),
      is_reached: isReached,
      content: JSON.stringify(call),
    };
    await work.insert('alert_call', row, 'patient_id');
  }

  /** The timer then works out when to look at it next. */
  async amendCall(work: UnitOfWork, patientId: string, call: Call): Promise<void> {
    await work.query(
      ({ bind, accessCondition }) =>
        `UPDATE alert_call c SET content = ${bind(JSON.stringify(call))}, wakes_at = ${bind(this.clock.date())}
        WHERE patient_id = ${bind(patientId)} AND ${accessCondition('c')}`,
    );
  }

  async endCall(work: UnitOfWork, patientIds: string[]): Promise<void> {
    await work.query(
      ({ bind, accessCondition }) =>
        `DELETE FROM alert_call c WHERE patient_id = ANY (${bind(patientIds)}) AND ${accessCondition('c')}`,
    );
  }

  /** False if the ward has been reminded of this due time already. */
  async claimReminder(work: UnitOfWork, patientId: string, dueAt: number): Promise<boolean> {
    const due = new Date(dueAt);
    const earlier = await work.query(
      ({ bind, accessCondition }) =>
        `SELECT FROM overdue_reminder r WHERE patient_id = ${bind(patientId)} AND due_at = ${bind(due)} AND ${accessCondition('r')}`,
    );
    await work.insert('overdue_reminder', { patient_id: patientId, due_at: due }, 'patient_id');
    return earlier.length === 0;
  }
}
