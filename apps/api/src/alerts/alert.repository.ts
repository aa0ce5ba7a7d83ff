import { Injectable } from '@nestjs/common';
import { Any, MoreThanOrEqual } from 'typeorm';
import type { FindOptionsWhere } from 'typeorm';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import type { Escalation } from '../wards/escalations/escalation.dto.js';
import { EscalationEntity } from '../wards/escalations/escalation.entity.js';
import type { AlertMessage } from './alert-message.js';
import { AlertEntity, isPending } from './alert.entity.js';
import { OverdueReminderEntity } from './overdue-reminder.entity.js';
import { isSameAddress } from './recipients.js';
import type { Recipient } from './recipients.js';

/** A message with the way that it is to go. */
export interface Alert extends AlertMessage {
  rung: number;
  channel: string;
}

/** A message in the outbox, or one that has been there. Times are milliseconds since 1970. */
export interface SentAlert extends Recipient, Pick<AlertEntity, 'id' | 'type' | 'data' | 'status' | 'error'> {
  createdAt: number;
  /** The due time that a reminder is about. */
  dueAt: number | null;
}

/** One patient's alerts, inside the transaction that causes them. */
@Injectable()
export class AlertRepository {
  async insert(
    work: UnitOfWork,
    patientId: string,
    { id, type, timestamp, rung, channel, data }: Alert,
    dueAt?: number,
  ): Promise<void> {
    await work.repository(AlertEntity).insert({
      id,
      patientId,
      escalationId: data.escalationId,
      createdAt: new Date(timestamp),
      dueAt: dueAt === undefined ? null : new Date(dueAt),
      nextAttemptAt: new Date(timestamp),
      deliveredAt: null,
      rung,
      attempts: 0,
      type,
      status: 'pending',
      channel,
      error: null,
      data,
    });
  }

  async giveUp(work: UnitOfWork, alerts: SentAlert[]): Promise<void> {
    if (alerts.length === 0) return;
    await work
      .repository(AlertEntity)
      .update({ id: Any(alerts.map(({ id }) => id)), status: 'pending' }, { status: 'failed' });
  }

  /** A new message about the escalation replaces those that the address has yet to get. */
  async giveUpEarlier(work: UnitOfWork, escalationId: string, recipients: Recipient[]): Promise<void> {
    const pending = await this.pendingTo(work, escalationId, recipients);
    await this.giveUp(
      work,
      pending.filter(({ type }) => type !== 'set.overdue'),
    );
  }

  /** A receiver that comes back after an hour should get the latest call, and not one for every repeat. */
  async giveUpRetrying(work: UnitOfWork, escalationId: string, recipients: Recipient[]): Promise<void> {
    const pending = await this.pendingTo(work, escalationId, recipients);
    await this.giveUp(
      work,
      pending.filter(({ type, error }) => type === 'escalation.alert' && error !== null),
    );
  }

  /** The latest call to each address, and whether a notice of the end has followed it, or is on its way. */
  async lastCalls(work: ReadWork, escalationIds: string[]): Promise<(SentAlert & { isAnswered: boolean })[]> {
    const last = new Map<string, SentAlert & { isAnswered: boolean }>();
    for (const alert of await this.ofEscalations(work, escalationIds)) {
      const key = JSON.stringify([alert.channel, alert.address]);
      const call = last.get(key);
      if (alert.type === 'escalation.alert') last.set(key, { ...alert, isAnswered: false });
      const isNotice = alert.type === 'escalation.answered' && alert.status !== 'failed';
      if (isNotice && call?.data.escalationId === alert.data.escalationId) call.isAnswered = true;
    }
    return [...last.values()];
  }

  ofEscalations(work: ReadWork, escalationIds: string[]): Promise<SentAlert[]> {
    return this.find(work, { escalationId: Any(escalationIds) });
  }

  /** Only those to the present ladder. */
  callsSince(work: ReadWork, escalationId: string, since: number): Promise<SentAlert[]> {
    return this.find(work, {
      escalationId,
      type: 'escalation.alert',
      rung: MoreThanOrEqual(0),
      createdAt: MoreThanOrEqual(new Date(since)),
    });
  }

  pendingFor(work: ReadWork, patientIds: string[]): Promise<SentAlert[]> {
    return this.find(work, { status: isPending(), patientId: Any(patientIds) });
  }

  async setCreatedAt(work: UnitOfWork, id: string, time: number): Promise<void> {
    await work.repository(AlertEntity).update({ id }, { createdAt: new Date(time) });
  }

  async escalationOf(work: ReadWork, { data }: SentAlert): Promise<Escalation | undefined> {
    const [escalation] = data.escalationId ? await this.escalations(work, { id: data.escalationId }) : [];
    return escalation;
  }

  escalationsOf(work: ReadWork, patientIds: string[]): Promise<Escalation[]> {
    return this.escalations(work, { patientId: Any(patientIds) });
  }

  /** False if the ward has been reminded of this due time already. */
  async claimReminder(work: UnitOfWork, patientId: string, dueAt: number): Promise<boolean> {
    const [reminders, reminder] = [
      work.repository(OverdueReminderEntity),
      { patientId, dueAt: new Date(dueAt) },
    ];
    if (await reminders.existsBy(reminder)) return false;
    await reminders.upsert(reminder, ['patientId']);
    return true;
  }

  private async escalations(
    work: ReadWork,
    where: FindOptionsWhere<EscalationEntity>,
  ): Promise<Escalation[]> {
    return (await work.repository(EscalationEntity).findBy(where)).map(({ content }) => content);
  }

  private async pendingTo(work: ReadWork, escalationId: string, to: Recipient[]): Promise<SentAlert[]> {
    const pending = to.length > 0 ? await this.find(work, { escalationId, status: 'pending' }) : [];
    return pending.filter((alert) => to.some((each) => isSameAddress(each, alert)));
  }

  /** Oldest first. They go by `createdAt`, which unlike an id can be corrected when the clock is set back. */
  private async find(work: ReadWork, where: FindOptionsWhere<AlertEntity>): Promise<SentAlert[]> {
    const rows = await work.repository(AlertEntity).find({ where, order: { createdAt: 'ASC', id: 'ASC' } });
    return rows.map(toSentAlert);
  }
}

function toSentAlert({
  id,
  type,
  status,
  error,
  channel,
  rung,
  data,
  createdAt,
  dueAt,
}: AlertEntity): SentAlert {
  return {
    id,
    type,
    status,
    error,
    channel,
    rung,
    data,
    address: data.address,
    rungName: data.rung,
    createdAt: createdAt.getTime(),
    dueAt: dueAt?.getTime() ?? null,
  };
}
