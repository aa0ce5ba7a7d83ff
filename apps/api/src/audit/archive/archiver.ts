import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { EntityManager } from 'typeorm';
import type { User } from '../../auth/actor.js';
import type { Database } from '../../platform/database/database.js';
import { SetupError } from '../../platform/setup-error.js';
import type { AuditLog } from '../audit-log.js';
import type { AuditKeys } from '../chain/audit-keys.js';
import { breakInRecord, removed } from '../chain/breaks.js';
import { ChainRepository } from '../chain/chain.repository.js';
import type { Break } from '../chain/verification.js';
import type { Transaction } from '../../platform/database/transaction.js';
import { signedTextOf } from '../storage/stored-record.js';
import { ArchiveCheck } from './archive-check.js';
import { writeArchiveFile } from './archive-file.js';
import type { Line } from './archive-file.js';
import { MonthRepository } from './month.repository.js';
import type { Month } from './month.repository.js';
import { Receipts } from './receipts.js';
import type { Boundary, Receipt } from './receipts.js';

const [recordsAtOnce, sealsAtOnce] = [1000, 50];

/** A month that does not verify stays in the database, with the evidence of what happened to it. */
export class BrokenMonth extends Error {
  constructor(
    readonly careProvider: string,
    readonly month: string,
    readonly firstBroken: Break,
  ) {
    super(firstBroken.reason);
  }
}

export interface Moved {
  careProvider: string;
  /** How many the file holds. */
  records: number;
  file: string;
  sha256: string;
}

interface Written {
  receipt: Receipt;
  moved: Moved;
}

/** Moves a month of the log to files. Nothing leaves the database until its file has been read back and checked. */
export class Archiver {
  constructor(
    private readonly database: Database,
    private readonly keys: AuditKeys,
    private readonly log: AuditLog,
    private readonly operator: User,
    private readonly folder: string,
  ) {}

  async move(month: Month): Promise<Moved[]> {
    const written: Written[] = [];
    await this.database.withConnection(async ({ manager }) => {
      for (const { careProvider } of await new MonthRepository(manager).countsIn(month))
        written.push(await this.write(manager, careProvider, month));
    });
    await this.database.transaction((transaction) => this.replaceWithReceipts(transaction, month, written));
    return written.map(({ moved }) => moved);
  }

  private async write(manager: EntityManager, careProvider: string, month: Month): Promise<Written> {
    const before = await new Receipts(manager, this.keys).boundaryOf(careProvider);
    const lines = linesOf(new ChainRepository(manager), this.keys, careProvider, month, before);
    const { file, sha256 } = await writeArchiveFile(
      this.folder,
      `audit-${month.name}-${careProvider}`,
      lines,
    );

    const check = new ArchiveCheck(this.keys, before);
    const broken = await check.read(join(this.folder, file));
    if (broken) {
      await rm(join(this.folder, file));
      throw new BrokenMonth(careProvider, month.name, broken);
    }
    const { boundary } = check;
    return {
      receipt: { careProvider, month: month.name, file, sha256, boundary },
      moved: { careProvider, records: boundary.records - before.records, file, sha256 },
    };
  }

  private async replaceWithReceipts(
    transaction: Transaction,
    month: Month,
    written: Written[],
  ): Promise<void> {
    const months = new MonthRepository(transaction.manager);
    await months.lock(month);
    // A server whose clock is wrong could have added to the month meanwhile.
    for (const { careProvider, records } of await months.countsIn(month))
      if (records !== written.find(({ moved }) => moved.careProvider === careProvider)?.moved.records)
        throw new SetupError(`${month.name} changed while it was being archived. Run the command again.`);

    for (const { receipt } of written) {
      await new Receipts(transaction.manager, this.keys).add(receipt);
      await months.removeSeals(receipt.careProvider, receipt.boundary.sequence);
    }
    await this.log.recordWithin(
      transaction,
      this.operator,
      written.map(({ moved: { careProvider, ...moved } }) => ({
        action: 'audit-archive',
        resource: `audit/archive/${month.name}`,
        detail: JSON.stringify(moved),
        careProvider,
      })),
    );
    await months.drop(month);
  }
}

/** Seals follow as the records catch up with them, which keeps the unpaired ones few on both sides. */
async function* linesOf(
  chain: ChainRepository,
  keys: AuditKeys,
  careProvider: string,
  month: Month,
  before: Boundary,
): AsyncGenerator<Line[]> {
  let { records, sequence } = before;
  for (let after = month.firstId, isLast = false; !isLast;) {
    const page = await chain.recordsAfter(careProvider, after, recordsAtOnce, month.idsBelow);
    yield page.map((record) => {
      // A file holds no columns, so a change to one would leave with the month unseen.
      const broken = breakInRecord(record, keys);
      if (broken) throw new BrokenMonth(careProvider, month.name, broken);
      return { text: signedTextOf(record), mac: record.mac.toString('hex') };
    });
    records += page.length;
    after = page.at(-1)?.id ?? after;
    isLast = page.length < recordsAtOnce;

    for (let more = true; more;) {
      const seals = await chain.blocksAfter(
        careProvider,
        sequence,
        sealsAtOnce,
        before.recordsAhead,
        records,
      );
      yield seals.map(({ missingId, macs, ...seal }) => {
        if (missingId) throw new BrokenMonth(careProvider, month.name, removed(missingId));
        return { ...seal, macs: macs?.toString('hex') ?? '' };
      });
      sequence = seals.at(-1)?.sequence ?? sequence;
      more = seals.length === sealsAtOnce;
    }
  }
}
