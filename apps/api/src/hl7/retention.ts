import { Injectable } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import { Database } from '../platform/database/database.js';
import { firstIdAt } from '../platform/ids.js';
import { Jobs } from '../platform/jobs.js';

const keptForMs = 30 * 24 * 60 * 60_000;

/** Drops refused messages, and the receipts of those that were taken, after 30 days. */
@Injectable()
export class Hl7Retention {
  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    jobs: Jobs,
  ) {
    jobs.add({ name: 'Dropping old HL7 messages', everyMs: 10 * 60_000, run: () => this.dropOld() });
  }

  private async dropOld(): Promise<void> {
    const oldest = this.clock.now() - keptForMs;
    await this.database.query('DELETE FROM hl7_refused WHERE id < $1', [firstIdAt(oldest)]);
    await this.database.query('DELETE FROM hl7_receipt WHERE received_at < $1', [new Date(oldest)]);
  }
}
