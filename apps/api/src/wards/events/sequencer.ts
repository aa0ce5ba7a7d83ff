import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { BeforeApplicationShutdown, OnApplicationBootstrap } from '@nestjs/common';
import { Clock } from '../../platform/clock.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { Database } from '../../platform/database/database.js';
import { Log } from '../../platform/log.js';
import { Recurring } from '../../platform/recurring.js';
import { EventRepository, insertPending } from './event.repository.js';
import type { EventContent } from './event.repository.js';
import type { StoredEvent } from './event.dto.js';

const atOnce = 2000;
const keptMs = 7 * 24 * 60 * 60_000;
/** Under load, events share a round instead of each causing one. */
const restMs = 20;

/**
 * Numbers events after they have committed. A number taken inside the transaction could commit after a higher one,
 * and a client that resumed from the higher would never see it.
 */
@Injectable()
export class Sequencer implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly numbering: Recurring;
  private readonly pruning: Recurring;

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    log: Log,
  ) {
    this.numbering = new Recurring('Numbering ward events', log, () => this.numberSome());
    this.pruning = new Recurring('Pruning ward events', log, () =>
      new EventRepository(database).prune(new Date(this.clock.now() - keptMs), 50_000),
    );
  }

  onApplicationBootstrap(): void {
    // The interval picks up what a replica left behind when it died.
    this.numbering.start(1000);
    this.pruning.start(10 * 60_000);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all([this.numbering.stop(), this.pruning.stop()]);
  }

  async enqueue(work: UnitOfWork, audience: string[], content: StoredEvent | EventContent): Promise<void> {
    await insertPending(work.transaction, [{ careProvider: work.careProvider, audience, content }]);
    work.transaction.afterCommit(() => this.wake());
  }

  wake(): void {
    this.numbering.wake();
  }

  private async numberSome(): Promise<void> {
    if (!(await new EventRepository(this.database).hasPending())) return;
    await this.database.transaction(async (transaction) => {
      await transaction.lock(['ward events']);
      await new EventRepository(transaction).numberPending(atOnce);
    });
    await sleep(restMs);
    this.wake();
  }
}
