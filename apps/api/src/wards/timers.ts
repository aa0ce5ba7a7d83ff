import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { BeforeApplicationShutdown, OnApplicationBootstrap } from '@nestjs/common';
import { WorkRunner } from '../record/unit-of-work.js';
import { Database } from '../platform/database/database.js';
import { Log } from '../platform/log.js';
import { Metrics } from '../platform/metrics.js';
import { Recurring } from '../platform/recurring.js';
import { patientsPastDeadline } from './escalations/escalation.repository.js';
import { Sequencer } from './events/sequencer.js';
import { climbed } from './rules/escalation.js';
import { announceOverdue, countNeglect } from './watch.repository.js';
import { Watches } from './watches.js';

const atOnce = 100;

/** Notices what did not happen. Every replica runs it; the deadlines are in the database, and a lock decides. */
@Injectable()
export class Timers implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly climbing: Recurring;
  private readonly announcing: Recurring;

  constructor(
    private readonly database: Database,
    private readonly runner: WorkRunner,
    private readonly watches: Watches,
    sequencer: Sequencer,
    log: Log,
    metrics: Metrics,
  ) {
    this.climbing = new Recurring('Climbing unanswered escalations', log, () => this.climbAll());
    this.announcing = new Recurring('Announcing overdue sets', log, async () => {
      if (await announceOverdue(database, new Date())) sequencer.wake();
    });
    metrics.gauge(
      'vaka_overdue_sets',
      'Admitted patients whose next set is overdue.',
      async () => (await countNeglect(database, new Date())).overdue,
    );
    metrics.gauge(
      'vaka_unacknowledged_escalations',
      'Escalations that wait for an acknowledgement.',
      async () => (await countNeglect(database, new Date())).unanswered,
    );
  }

  onApplicationBootstrap(): void {
    this.climbing.start(1000);
    this.announcing.start(2000);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all([this.climbing.stop(), this.announcing.stop()]);
  }

  private async climbAll(): Promise<void> {
    const due = await patientsPastDeadline(this.database, new Date(), atOnce);
    for (const { careProvider, patientId } of due) {
      const timer = { role: 'system', subject: 'vaka', careProvider, requestId: randomUUID() } as const;
      await this.runner.write(timer, { action: 'climb', resource: 'escalations' }, async (work) => {
        const watch = await this.watches.open(work, patientId);
        const higher = watch.escalation && climbed(watch.escalation, Date.now());
        if (!higher) return;
        this.watches.escalate(work, watch, higher);
        this.watches.publish(work, watch, 'escalation');
      });
    }
    if (due.length === atOnce) this.climbing.wake();
  }
}
