import { Inject, Injectable } from '@nestjs/common';
import type { BeforeApplicationShutdown, OnApplicationBootstrap } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { AuditEntry } from '../audit/audit-record.js';
import { Clock } from '../platform/clock.js';
import { Log } from '../platform/log.js';
import { Recurring } from '../platform/recurring.js';
import { Rounds } from '../wards/monitoring/rounds.js';
import { CallsService } from './calls.service.js';
import { alertRoutes } from './outbox.js';
import { OutboxRepository } from './outbox.repository.js';
import { RemindersService } from './reminders.service.js';
import type { AlertRoutes } from './routes-file.js';

const alerting: AuditEntry = { action: 'alert', resource: 'alerts' };
const intervalMs = 500;

/** Every replica runs these. Each is a job of its own, so that a long round of one never delays a call. */
@Injectable()
export class AlertTimers implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly jobs: Recurring[];

  constructor(
    @Inject(alertRoutes) routes: AlertRoutes | undefined,
    private readonly http: HttpAdapterHost,
    private readonly clock: Clock,
    outbox: OutboxRepository,
    calls: CallsService,
    reminders: RemindersService,
    rounds: Rounds,
    log: Log,
  ) {
    const advance = calls.advance.bind(calls);
    const jobs = {
      'Calling the next rung': async () =>
        rounds.visit(await outbox.patientsToCallFor(this.clock.date()), alerting, advance),
      'Telling the board who was reached': async () =>
        rounds.visit(await outbox.patientsJustReached(), alerting, advance),
      'Reminding of overdue sets': async () =>
        rounds.visit(
          await outbox.patientsToRemindOf(this.clock.date()),
          alerting,
          reminders.remind.bind(reminders),
        ),
      'Giving up alerts that are no longer true': () => outbox.giveUpOutdated(this.clock.date()),
    };
    this.jobs = routes ? Object.entries(jobs).map(([name, job]) => new Recurring(name, log, job)) : [];
  }

  /** Without PUBLIC_URL an alert links to the server's own address, which is not known until it listens. */
  onApplicationBootstrap(): void {
    this.http.listen$.subscribe(() => {
      for (const job of this.jobs) job.start(intervalMs);
    });
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all(this.jobs.map((job) => job.stop()));
  }
}
