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
    transaction.lock([`bundle ${careProvider} ${externalId}`]);
    const rows = await this.work.own.query<Received>(
      `SELECT last_updated AS "lastUpdated", digest, news2_id AS "news2Id", observation_ids AS "observationIds"
       FROM received_bundle WHERE care_provider = $1 AND external_id = $2`,
      [externalId],
    );
    return rows[0];
  }

  save(externalId: string, { lastUpdated, digest, news2Id, observationIds }: Received): void {
    this.work.own.send(
      `INSERT INTO received_bundle VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (care_provider, external_id)
       DO UPDATE SET last_updated = $3, digest = $4, news2_id = $5, observation_ids = $6`,
      [externalId, lastUpdated, digest, news2Id, observationIds],
    );
  }
}
