import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database } from '../../platform/database/database.js';
import { unprocessable } from '../../platform/failure.js';
import { ArchiveCheck } from '../archive/archive-check.js';
import { nothingArchived, Receipts } from '../archive/receipts.js';
import type { Boundary, Receipt } from '../archive/receipts.js';
import type { StoredRecord } from '../storage/stored-record.js';
import { AuditKeys } from './audit-keys.js';
import { breakIn, breakInRecord, isSigned, removed } from './breaks.js';
import { ChainRepository } from './chain.repository.js';
import type { Checkpoint } from './checkpoint.js';
import type { Break, Verification } from './verification.js';

interface Walk {
  count: number;
  broken?: Break;
}

const recordsAtOnce = 1000;
const blocksAtOnce = 50;
const missesCheckpoint: Break = {
  recordId: null,
  reason: 'The chain does not pass through the checkpoint: records were removed from its end.',
};

/** Checks a provider's whole log, a page at a time, as it stood at one moment. */
@Injectable()
export class Verifier {
  constructor(
    private readonly database: Database,
    private readonly keys: AuditKeys,
  ) {}

  /** With `archiveFolder` the months that were moved there are checked too. */
  async verify(careProvider: string, saved?: Checkpoint, archiveFolder?: string): Promise<Verification> {
    if (saved && saved.careProvider !== careProvider)
      throw unprocessable([
        { code: 'checkpoint-of-other-provider', message: 'The checkpoint is of another care provider.' },
      ]);
    if (saved && !isSigned(saved, this.keys))
      throw unprocessable([
        { code: 'checkpoint-not-genuine', message: 'The signature of the checkpoint does not match it.' },
      ]);

    const { receipts, remaining } = await this.database.withConnection(({ manager }) =>
      manager.transaction('REPEATABLE READ', async (snapshot) => {
        await new ChainRepository(snapshot).holdOffArchiving();
        const receipts = await new Receipts(snapshot, this.keys).of(careProvider);
        const boundary = receipts.at(-1)?.boundary ?? nothingArchived;
        const isArchived = !!saved && saved.sequence < boundary.sequence;
        if (isArchived && !archiveFolder)
          throw unprocessable([
            {
              code: 'checkpoint-archived',
              message:
                'The checkpoint is from a month that has been archived. Check it with vaka audit verify --archive.',
            },
          ]);
        return {
          receipts,
          remaining: await this.checkDatabase(
            snapshot,
            careProvider,
            boundary,
            isArchived ? undefined : saved,
          ),
        };
      }),
    );
    if (!archiveFolder) return remaining;
    const archive = await this.walkArchive(archiveFolder, receipts, saved);
    const firstBroken = archive.broken ?? remaining.firstBroken;
    return { valid: !firstBroken, checked: archive.count + remaining.checked, firstBroken };
  }

  private async checkDatabase(
    snapshot: EntityManager,
    careProvider: string,
    boundary: Boundary,
    saved?: Checkpoint,
  ): Promise<Verification> {
    const chain = new ChainRepository(snapshot);
    const records = await this.walkRecords(chain, careProvider);
    const blocks = await this.walkBlocks(chain, careProvider, boundary, saved);
    const unsealed = await chain.unsealed(careProvider, Object.keys(boundary.recordsAhead));
    const missingIds = [unsealed.missingId, await chain.firstChanged(careProvider, boundary.sealsAhead)];

    const breaks = [records.broken, blocks.broken].filter((found) => found !== undefined);
    breaks.push(...missingIds.flatMap((id) => (id ? removed(id) : [])));
    const expected = blocks.count + unsealed.count - boundary.records;
    if (breaks.length === 0 && records.count !== expected)
      breaks.push({
        recordId: null,
        reason: `The log holds ${records.count} records, and its chain ${expected}.`,
      });
    // Ids sort by time. A break with no record comes last.
    const [firstBroken = null] = breaks.sort((a, b) => ((a.recordId ?? 'z') <= (b.recordId ?? 'z') ? -1 : 1));
    return { valid: !firstBroken, checked: records.count, firstBroken };
  }

  /** Finds records that were edited, inserted or hidden from a search. */
  private async walkRecords(chain: ChainRepository, careProvider: string): Promise<Walk> {
    let count = 0;
    for (let page: StoredRecord[] = []; ;) {
      page = await chain.recordsAfter(careProvider, page.at(-1)?.id, recordsAtOnce);
      for (const row of page) {
        count++;
        const broken = breakInRecord(row, this.keys);
        if (broken) return { count, broken };
      }
      if (page.length < recordsAtOnce) return { count };
    }
  }

  /** Finds records that were removed or reordered, and a tail cut since the checkpoint. */
  private async walkBlocks(
    chain: ChainRepository,
    careProvider: string,
    boundary: Boundary,
    saved?: Checkpoint,
  ): Promise<Walk> {
    let head: { sequence: number; hash: string } = boundary;
    const isAtSaved = (): boolean => head.sequence === saved?.sequence && head.hash === saved.hash;
    let passedSaved = !saved || isAtSaved();
    for (let more = true; more;) {
      const page = await chain.blocksAfter(careProvider, head.sequence, blocksAtOnce, boundary.recordsAhead);
      for (const block of page) {
        const broken = breakIn(block, head, this.keys);
        if (broken) return { count: head.sequence, broken };
        head = block;
        passedSaved ||= isAtSaved();
      }
      more = page.length === blocksAtOnce;
    }
    return { count: head.sequence, broken: passedSaved ? undefined : missesCheckpoint };
  }

  private async walkArchive(folder: string, receipts: Receipt[], saved?: Checkpoint): Promise<Walk> {
    const check = new ArchiveCheck(this.keys, nothingArchived, saved);
    let broken: Break | undefined;
    for (const receipt of receipts) broken ??= await check.readAgainst(folder, receipt);
    const { records, sequence } = check.boundary;
    if (saved && saved.sequence <= sequence && !check.hasPassedSaved) broken ??= missesCheckpoint;
    return { count: records, broken };
  }
}
