import { Injectable } from '@nestjs/common';
import type { BeforeApplicationShutdown, OnApplicationBootstrap } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import { Database } from '../platform/database/database.js';
import { firstIdAt } from '../platform/ids.js';
import { Log } from '../platform/log.js';
import { Recurring } from '../platform/recurring.js';

const keptForMs = 30 * 24 * 60 * 60_000;
const intervalMs = 10 * 60_000;

/** Drops refused messages, and the receipts of those that were taken, after 30 days. */
@Injectable()
export class Hl7Retention implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly job: Recurring;

  constructor(
    private readonly clock: Clock,
    database: Database,
    log: Log,
  ) {
    this.job = new Recurring('Dropping old HL7 messages', log, async () => {
      const oldest = this.clock.now() - keptForMs;
      await database.query('DELETE FROM hl7_refused WHERE id < $1', [firstIdAt(oldest)]);
      await database.query('DELETE FROM hl7_receipt WHERE received_at < $1', [new Date(oldest)]);
    });
  }

  onApplicationBootstrap(): void {
    this.job.start(intervalMs);
  }

  beforeApplicationShutdown(): Promise<void> {
    return this.job.stop();
  }
}
