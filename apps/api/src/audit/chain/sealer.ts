import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Clock } from '../../platform/clock.js';
import type { Connection } from '../../platform/database/connection.js';
import { Database } from '../../platform/database/database.js';
import { Probes } from '../../platform/health/probes.js';
import { timeOfId } from '../../platform/ids.js';
import { Jobs } from '../../platform/jobs.js';
import { Metrics } from '../../platform/metrics.js';
import { Receipts } from '../archive/receipts.js';
import { AuditKeys } from './audit-keys.js';
import type { AuditUnsealedEntity } from './audit-unsealed.entity.js';
import { ChainRepository } from './chain.repository.js';
import { extendChain, statementOf } from './checkpoint.js';

const largestBlock = 1000;

/** Links committed records into their provider's chain. Doing it inside a request would serialise them all. */
@Injectable()
export class Sealer {
  constructor(
    private readonly database: Database,
    private readonly keys: AuditKeys,
    private readonly clock: Clock,
    jobs: Jobs,
    metrics: Metrics,
    probes: Probes,
  ) {
    metrics.gauge(
      'vaka_audit_oldest_unsealed_seconds',
      'The age of the oldest audit record that is not sealed.',
      async () => {
        const id = await probes.read(oldestUnsealedId);
        return id ? Math.max(0, this.clock.now() - timeOfId(id).getTime()) / 1000 : 0;
      },
    );
    // It stops last, so that what the other jobs recorded is sealed too.
    jobs.add({ name: 'Sealing the audit log', everyMs: 500, run: () => this.sealAll(), stopsLast: true });
  }

  /** Seals everything that was committed before the call. */
  async sealAll(): Promise<void> {
    if (!(await this.database.withConnection(oldestUnsealedId))) return;
    while ((await this.sealSome()) === largestBlock);
  }

  private sealSome(): Promise<number> {
    return this.database.transaction(async (transaction) => {
      await transaction.lock(['audit chain']);
      const { manager } = transaction;
      const records = await new ChainRepository(manager).oldestUnsealed(largestBlock);
      for (const careProvider of new Set(records.map((record) => record.careProvider))) {
        const own = records.filter((record) => record.careProvider === careProvider);
        await this.appendBlock(manager, careProvider, own);
      }
      return records.length;
    });
  }

  private async appendBlock(
    manager: EntityManager,
    careProvider: string,
    records: AuditUnsealedEntity[],
  ): Promise<void> {
    const chain = new ChainRepository(manager);
    // If every seal has been archived, the chain goes on from where the archive ends.
    const previous =
      (await chain.head(careProvider)) ?? (await new Receipts(manager, this.keys).boundaryOf(careProvider));
    const head = {
      careProvider,
      sequence: previous.sequence + records.length,
      hash: extendChain(previous.hash, Buffer.concat(records.map(({ mac }) => mac))),
      sealedAt: this.clock.date().toISOString(),
    };
    const { current } = this.keys;
    await chain.append({
      ...head,
      sealedAt: new Date(head.sealedAt),
      recordIds: records.map(({ recordId }) => recordId),
      keyId: current.id,
      signature: current.sign(statementOf(head)),
    });
  }
}

async function oldestUnsealedId({ manager }: Connection): Promise<string | undefined> {
  const [oldest] = await new ChainRepository(manager).oldestUnsealed(1);
  return oldest?.recordId;
}
