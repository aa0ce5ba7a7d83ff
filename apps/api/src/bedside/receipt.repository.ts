import { Injectable } from '@nestjs/common';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { AssessmentReceiptEntity } from './assessment-receipt.entity.js';

export type Receipt = Omit<AssessmentReceiptEntity, 'careProvider'>;

@Injectable()
export class ReceiptRepository {
  /** A retry that arrives while the first request is being handled waits here for its outcome. */
  async lockAndFind(work: UnitOfWork, key: string): Promise<Receipt | null> {
    // The two share a round trip, and the read starts once the lock is held.
    const [, receipt] = await Promise.all([
      work.transaction.lock([`receipt ${key}`]),
      work.repository(AssessmentReceiptEntity).findOneBy({ key }),
    ]);
    return receipt;
  }

  async insert(work: UnitOfWork, receipt: Receipt): Promise<void> {
    await work.repository(AssessmentReceiptEntity).insert(receipt);
  }
}
