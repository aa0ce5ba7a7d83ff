import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Clock } from '../../platform/clock.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { Database } from '../../platform/database/database.js';
import type { Job } from '../../platform/job.js';
import { Jobs } from '../../platform/jobs.js';
import { EventRepository } from './event.repository.js';
import type { EventContent } from './event.repository.js';
import { WardEventPendingEntity } from './ward-event-pending.entity.js';

const atOnce = 2000;
const keptMs = 7 * 24 * 60 * 60_000;
/** The first event is numbered at once. Under load the next ones wait this long, and share one transaction. */
const restMs = 60;

/**
 * Numbers events after they have committed. A number taken inside the transaction could commit after a higher one,
 * and a client that resumed from the higher would never see it.
 */
@Injectable()
export class Sequencer {
  private readonly numbering: Job;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    // The interval picks up what a replica left behind when it died.
    this.numbering = jobs.add({
      name: 'Numbering ward events',
      everyMs: 1000,
      whenStuck: 'cannot-update-boards',
      run: () => this.numberSome(),
    });
    jobs.add({
      name: 'Pruning ward events',
      everyMs: 10 * 60_000,
      run: () => new EventRepository(database).prune(new Date(this.clock.now() - keptMs), 50_000),
    });
  }

  async enqueue(work: UnitOfWork, audience: string[], content: EventContent): Promise<void> {
    await work.repository(WardEventPendingEntity).insert({ audience, content });
    work.transaction.afterCommit(() => this.wake());
  }

  wake(): void {
    this.numbering.wake();
  }

  private async numberSome(): Promise<void> {
    if (!(await new EventRepository(this.database).hasPending())) return;
    await this.database.transaction((transaction) =>
      Promise.all([
        transaction.lock(['ward events']),
        new EventRepository(transaction).numberPending(atOnce),
      ]),
    );
    await sleep(restMs);
    this.wake();
  }
}
