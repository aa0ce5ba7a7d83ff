import { Injectable } from '@nestjs/common';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import type { AlertMessage } from './alert-message.js';
import type { Call } from './ladder.js';

/** A message with the way that it is to go. */
export interface Alert extends AlertMessage {
  rung: number;
  channel: string;
}

/** One patient's alerts, inside the transaction that causes them. */
@Injectable()
export class AlertRepository {
  insert(
    work: UnitOfWork,
    patientId: string,
    { id, type, timestamp, rung, channel, data }: Alert,
    dueAt?: number,
  ): void {
    work.insert('alert', {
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

  /** A receiver that comes back after an hour should get the latest call, and not one for every repeat. */
  giveUpRetrying(work: UnitOfWork, escalationId: string, rungs: number[]): void {
    work.send(
      ({ bind, allows }) =>
        `UPDATE alert a SET status = 'failed' WHERE escalation_id = ${bind(escalationId)} AND ${allows('a')}
          AND rung = ANY (${bind(rungs)}) AND type = 'escalation.alert' AND status = 'pending' AND error IS NOT NULL`,
    );
  }

  /** The latest call to each address that has been called since the escalation was last answered. */
  calledFor(work: ReadWork, escalationId: string): Promise<Pick<Alert, 'rung' | 'channel' | 'data'>[]> {
    return work.query(({ bind, allows }) => {
      const own = `escalation_id = ${bind(escalationId)}`;
      return `SELECT DISTINCT ON (channel, data ->> 'address') rung, channel, data FROM alert a
        WHERE ${own} AND ${allows('a')} AND type = 'escalation.alert'
          AND NOT EXISTS (SELECT FROM alert later WHERE later.${own} AND later.id > a.id AND later.type = 'escalation.answered')
        ORDER BY channel, data ->> 'address', id DESC`;
    });
  }

  async rungsReached(work: ReadWork, { escalationId, beganAt }: Call): Promise<number[]> {
    const rows = await work.query<{ rung: number }>(
      ({ bind, allows }) =>
        `SELECT DISTINCT rung FROM alert a WHERE escalation_id = ${bind(escalationId)} AND ${allows('a')}
          AND type = 'escalation.alert' AND status = 'delivered' AND created_at >= ${bind(new Date(beganAt))}`,
    );
    return rows.map(({ rung }) => rung);
  }

  async callOf(work: ReadWork, patientId: string): Promise<Call | undefined> {
    const rows = await work.query<{ content: Call }>(
      ({ bind, allows }) =>
        `SELECT content FROM alert_call c WHERE patient_id = ${bind(patientId)} AND ${allows('c')}`,
    );
    return rows[0]?.content;
  }

  saveCall(work: UnitOfWork, patientId: string, call: Call, wakesAt: number, isReached: boolean): void {
    const row = {
      patient_id: patientId,
      escalation_id: call.escalationId,
      wakes_at: new Date(wakesAt),
      began_at: new Date(call.beganAt),
      is_reached: isReached,
      content: JSON.stringify(call),
    };
    work.insert('alert_call', row, 'patient_id');
  }

  wakeCall(work: UnitOfWork, patientIds: string[]): void {
    work.send(
      ({ bind, allows }) =>
        `UPDATE alert_call c SET wakes_at = ${bind(new Date())} WHERE patient_id = ANY (${bind(patientIds)}) AND ${allows('c')}`,
    );
  }

  endCall(work: UnitOfWork, patientIds: string[]): void {
    work.send(
      ({ bind, allows }) =>
        `DELETE FROM alert_call c WHERE patient_id = ANY (${bind(patientIds)}) AND ${allows('c')}`,
    );
  }

  /** False if the ward has been reminded of this due time already. */
  async claimReminder(work: UnitOfWork, patientId: string, dueAt: number): Promise<boolean> {
    const due = new Date(dueAt);
    const earlier = await work.query(
      ({ bind, allows }) =>
        `SELECT FROM overdue_reminder r WHERE patient_id = ${bind(patientId)} AND due_at = ${bind(due)} AND ${allows('r')}`,
    );
    work.insert('overdue_reminder', { patient_id: patientId, due_at: due }, 'patient_id');
    return earlier.length === 0;
  }
}
