import type { UnitOfWork } from '../../../record/unit-of-work.js';

export interface Received {
  /** The bundle's `meta.lastUpdated`, in milliseconds since 1970. */
  lastUpdated: number | null;
  digest: string;
  news2Id: string;
  observationIds: string[];
}

/** The latest NEWS2 bundle under each of a care provider's external ids. */
export class ReceivedBundles {
  constructor(private readonly work: UnitOfWork) {}

  async lockAndFind(externalId: string): Promise<Received | undefined> {
    const { transaction, careProvider } = this.work;
    await transaction.lock([`bundle ${careProvider} ${externalId}`]);
    const rows = await this.work.query<Received>(
      ({ bind, accessCondition }) =>
        `SELECT last_updated AS "lastUpdated", digest, news2_id AS "news2Id", observation_ids AS "observationIds"
        FROM received_bundle b WHERE ${accessCondition('b')} AND external_id = ${bind(externalId)}`,
    );
    return rows[0];
  }

  async save(externalId: string, { lastUpdated, digest, news2Id, observationIds }: Received): Promise<void> {
    const row = {
      external_id: externalId,
      last_updated: lastUpdated,
      digest,
      news2_id: news2Id,
      observation_ids: observationIds,
    };
    await this.work.insert('received_bundle', row, 'care_provider, external_id');
  }
}
