import { Injectable } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import { Jobs } from '../platform/jobs.js';
import { Hl7ReceiptRepository } from './receipt.repository.js';
import { RefusedRepository } from './refused/refused.repository.js';

const keptForMs = 30 * 24 * 60 * 60_000;

/** Drops refused messages, and the receipts of those that were taken, after 30 days. */
@Injectable()
export class Hl7Retention {
  constructor(
    private readonly clock: Clock,
    private readonly receipts: Hl7ReceiptRepository,
    private readonly refused: RefusedRepository,
    jobs: Jobs,
  ) {
    jobs.add({ name: 'Dropping old HL7 messages', everyMs: 10 * 60_000, run: () => this.dropOld() });
  }

  private async dropOld(): Promise<void> {
    const oldest = new Date(this.clock.now() - keptForMs);
    await this.refused.dropBefore(oldest);
    await this.receipts.dropBefore(oldest);
  }
}
