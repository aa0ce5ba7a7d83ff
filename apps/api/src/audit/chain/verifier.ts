import { Injectable } from '@nestjs/common';
import { Database } from '../../platform/database/database.js';
import { unprocessable } from '../../platform/failure.js';
import type { AuditRecord } from '../audit-record.js';
import { AuditKeys } from './audit-keys.js';
import { ChainRepository } from './chain.repository.js';
import type { StoredBlock, StoredRecord } from './chain.repository.js';
import { emptyChain, extendChain, statementOf } from './checkpoint.js';
import type { Checkpoint } from './checkpoint.js';
import type { Break, Verification } from './verification.js';

interface Walk {
  count: number;
  broken?: Break;
}

const recordsAtOnce = 1000;
const blocksAtOnce = 50;

/** Checks a provider's whole log, a page at a time, as it stood at one moment. */
@Injectable()
export class Verifier {
  constructor(
    private readonly database: Database,
    private readonly keys: AuditKeys,
  ) {}

  async verify(careProvider: string, saved?: Checkpoint): Promise<Verification> {
    if (saved && saved.careProvider !== careProvider)
      throw unprocessable('The checkpoint is of another care provider.');
    if (saved && !this.isSigned(saved))
      throw unprocessable('The signature of the checkpoint does not match it.');

    return this.database.withEntities((manager) =>
      manager.transaction('REPEATABLE READ', (snapshot) =>
        this.check(new ChainRepository(snapshot), careProvider, saved),
      ),
    );
  }

  private async check(
    chain: ChainRepository,
    careProvider: string,
    saved?: Checkpoint,
  ): Promise<Verification> {
    const records = await this.walkRecords(chain, careProvider);
    const blocks = await this.walkBlocks(chain, careProvider, saved);
    const unsealed = await chain.unsealed(careProvider);

    const breaks = [records.broken, blocks.broken].filter((found) => found !== undefined);
    if (unsealed.missingId) breaks.push(removed(unsealed.missingId));
    if (breaks.length === 0 && records.count !== blocks.count + unsealed.count) {
      const reason = `The log holds ${records.count} records, and its chain ${blocks.count + unsealed.count}.`;
      breaks.push({ recordId: null, reason });
    }
    // Ids sort by time. A break with no record comes last.
    const [firstBroken = null] = breaks.sort((a, b) => ((a.recordId ?? 'z') <= (b.recordId ?? 'z') ? -1 : 1));
    return { valid: !firstBroken, checked: records.count, firstBroken };
  }

  /** Finds records that were edited, inserted or hidden from a search. */
  private async walkRecords(chain: ChainRepository, careProvider: string): Promise<Walk> {
    let count = 0;
    for (let page: StoredRecord[] = []; ;) {
      page = await chain.recordsAfter(careProvider, page.at(-1)?.id, recordsAtOnce);
      const listings: { patient: string; id: string }[] = [];
      for (const row of page) {
        count++;
        const record = this.genuineRecordIn(row);
        if (!record)
          return {
            count,
            broken: { recordId: row.id, reason: 'The record was edited, or not written by Vaka.' },
          };
        listings.push(...record.patients.map((patient) => ({ patient, id: row.id })));
      }
      const recordId = await chain.firstUnlisted(careProvider, listings);
      if (recordId)
        return { count, broken: { recordId, reason: 'The record is no longer listed under its patient.' } };
      if (page.length < recordsAtOnce) return { count };
    }
  }

  private genuineRecordIn(row: StoredRecord): AuditRecord | undefined {
    if (!this.keys.isGenuine(row.content, row.mac)) return undefined;
    const record = JSON.parse(row.content) as AuditRecord;
    const columns = ['id', 'careProvider', 'actor', 'subject', 'careUnit', 'action', 'outcome'] as const;
    return columns.every((column) => row[column] === (record[column] ?? null)) ? record : undefined;
  }

  /** Finds records that were removed or reordered, and a tail cut since the checkpoint. */
  private async walkBlocks(chain: ChainRepository, careProvider: string, saved?: Checkpoint): Promise<Walk> {
    let head = emptyChain;
    let passedSaved = !saved;
    for (let more = true; more;) {
      const page = await chain.blocksAfter(careProvider, head.sequence, blocksAtOnce);
      for (const block of page) {
        const broken = this.breakIn(block, head);
        if (broken) return { count: head.sequence, broken };
        passedSaved ||= block.sequence === saved?.sequence && block.hash === saved.hash;
        head = block;
      }
      more = page.length === blocksAtOnce;
    }
    const reason = 'The chain does not pass through the checkpoint: records were removed from its end.';
    return { count: head.sequence, broken: passedSaved ? undefined : { recordId: null, reason } };
  }

  private breakIn(block: StoredBlock, previous: typeof emptyChain): Break | undefined {
    if (block.missingId) return removed(block.missingId);
    const follows =
      block.sequence === previous.sequence + block.size &&
      block.hash === extendChain(previous.hash, block.macs ?? Buffer.alloc(0));
    if (follows && this.isSigned(block)) return undefined;

    const reason = follows
      ? 'The seal that starts at this record was not signed by Vaka.'
      : 'Records were removed or reordered in, or just before, the seal that starts at this record.';
    return { recordId: block.firstId, reason };
  }

  private isSigned(head: Checkpoint): boolean {
    return this.keys.hasSigned(statementOf(head), head.keyId, head.signature);
  }
}

function removed(recordId: string): Break {
  return { recordId, reason: 'The record was removed.' };
}
