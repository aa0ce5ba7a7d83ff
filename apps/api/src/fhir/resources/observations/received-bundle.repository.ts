import { Injectable } from '@nestjs/common';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { ReceivedBundleEntity } from './received-bundle.entity.js';

export type Received = Omit<ReceivedBundleEntity, 'careProvider' | 'externalId'>;

/** The latest NEWS2 bundle under each of a care provider's external ids. */
@Injectable()
export class ReceivedBundleRepository {
  async lockAndFind(work: UnitOfWork, externalId: string): Promise<Received | null> {
    // The two share a round trip, and the read starts once the lock is held.
    const [, received] = await Promise.all([
      work.transaction.lock([`bundle ${work.careProvider} ${externalId}`]),
      work.repository(ReceivedBundleEntity).findOneBy({ externalId }),
    ]);
    return received;
  }

  async save(work: UnitOfWork, externalId: string, received: Received): Promise<void> {
    await work
      .repository(ReceivedBundleEntity)
      .upsert({ ...received, externalId }, ['careProvider', 'externalId']);
  }
}
