import { Inject, Injectable } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import { Batcher } from '../platform/database/batcher.js';
import { newId } from '../platform/ids.js';
import { Jobs } from '../platform/jobs.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import type { Content } from './alert-composer.js';
import { AlertRepository } from './alert.repository.js';
import type { Alert } from './alert.repository.js';
import { openChannel } from './channels/channel.js';
import { Courier } from './courier.js';
import { OutboxRepository } from './outbox.repository.js';
import type { Outcome } from './outbox.repository.js';
import type { Recipient } from './recipients.js';
import type { AlertRoutes } from './routes-file.js';

/** The provider of the operator's routes, which are undefined where there is no file. */
export const alertRoutes = Symbol('alert routes');

export interface Message {
  to: Recipient;
  content: Content;
}

/** An alert is stored with what caused it, and leaves only after that has committed. */
@Injectable()
export class Outbox {
  private readonly couriers = new Map<string, Courier>();

  constructor(
    @Inject(alertRoutes) routes: AlertRoutes | undefined,
    private readonly alerts: AlertRepository,
    private readonly clock: Clock,
    repository: OutboxRepository,
    jobs: Jobs,
  ) {
    const outcomes = new Batcher<Outcome>((some) => repository.settle(some), 500);
    for (const [name, settings] of Object.entries(routes?.channels ?? {}))
      this.couriers.set(name, new Courier(name, openChannel(settings), repository, outcomes, clock, jobs));
  }

  /** `dueAt` is the due time that a reminder is about. */
  async post(work: UnitOfWork, patientId: string, messages: Message[], dueAt?: number): Promise<void> {
    const timestamp = this.clock.date().toISOString();
    const alerts = messages.map(
      ({ to: { channel, address, rung, rungName }, content: { type, data } }): Alert => ({
        id: newId(),
        type,
        timestamp,
        rung,
        channel,
        data: { ...data, address, rung: rungName },
      }),
    );
    const [first] = alerts;
    if (!first) return;
    await Promise.all(alerts.map((alert) => this.alerts.insert(work, patientId, alert, dueAt)));
    const { escalationId } = first.data;
    const detail = `${first.type} to ${[...new Set(alerts.map(({ data }) => data.rung))].join(', ')}`;
    work.audit(
      { action: 'alert', resource: escalationId ? `escalations/${escalationId}` : 'alerts', detail },
      [{ patientId }],
    );
    work.transaction.afterCommit(() => {
      for (const { channel } of alerts) this.couriers.get(channel)?.wake();
    });
  }
}
