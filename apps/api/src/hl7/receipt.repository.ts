import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { Clock } from '../platform/clock.js';
import { Database } from '../platform/database/database.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { Hl7ReceiptEntity } from './hl7-receipt.entity.js';

/** A receipt has no column for the care provider, since that is part of its digest. */
@Injectable()
export class Hl7ReceiptRepository {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** False for a resend. One that arrives while the first is being handled waits here for its outcome. */
  async insertIfNew({ transaction }: UnitOfWork, digest: Buffer): Promise<boolean> {
    const result = await transaction.manager
      .createQueryBuilder()
      .insert()
      .into(Hl7ReceiptEntity)
      .values({ digest, receivedAt: this.clock.date() })
      .orIgnore()
      .returning('digest')
      .execute();
    return (result.raw as unknown[]).length > 0;
  }

  async dropBefore(time: Date): Promise<void> {
    await this.database.withConnection(({ manager }) =>
      manager.delete(Hl7ReceiptEntity, { receivedAt: LessThan(time) }),
    );
  }
}
