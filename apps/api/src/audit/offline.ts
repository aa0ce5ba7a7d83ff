// What an operator does with the log from the command line, straight on the database. The server may be running or not.
import { randomUUID } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { Logger } from '@nestjs/common';
import { DateTime } from 'luxon';
import type { User } from '../auth/actor.js';
import { currentTime } from '../platform/clock.js';
import {
  commandOptions,
  connect,
  ofEarlierRelease,
  openDatabaseServer,
} from '../platform/database/connect.js';
import { Database } from '../platform/database/database.js';
import { sqlStateOf } from '../platform/database/errors.js';
import { JsonLogger } from '../platform/json-logger.js';
import type { Settings } from '../platform/settings.js';
import { messageOf, SetupError } from '../platform/setup-error.js';
import { Archiver } from './archive/archiver.js';
import { AuditArchiveEntity } from './archive/audit-archive.entity.js';
import { MonthRepository } from './archive/month.repository.js';
import { AuditLog } from './audit-log.js';
import { AuditKeyEntity } from './chain/audit-key.entity.js';
import { AuditKeys } from './chain/audit-keys.js';
import { ChainRepository } from './chain/chain.repository.js';
import type { Checkpoint } from './chain/checkpoint.js';
import type { Verification } from './chain/verification.js';
import { Verifier } from './chain/verifier.js';
import { StaffIdentities } from './people/staff-identities.js';
import { addComingMonths } from './storage/months.js';

export type ProviderVerification = { careProvider: string } & Verification;

export interface VerifyOptions {
  provider?: string;
  checkpoint?: Checkpoint;
  /** The folder that `archiveOffline` has written to. */
  archive?: string;
}

export interface ArchiveOptions {
  folder: string;
  keepYears: number;
  dryRun?: boolean;
}

export interface ArchivedMonth {
  month: string;
  careProvider: string;
  records: number;
  file?: string;
  sha256?: string;
}

const undefinedFunction = '42883';

interface OpenLog {
  database: Database;
  keys: AuditKeys;
  log: AuditLog;
}

/** Verifies one provider's log, or all. */
export function verifyOffline(
  settings: Settings,
  { provider, checkpoint, archive }: VerifyOptions,
): AsyncGenerator<ProviderVerification> {
  return withLog(settings, async function* ({ database, keys, log }) {
    const known = await database.withConnection(({ manager }) =>
      new ChainRepository(manager).careProviders(),
    );
    if (checkpoint && !known.includes(checkpoint.careProvider)) known.push(checkpoint.careProvider);
    if (provider && !known.includes(provider))
      throw new SetupError(`The log holds nothing of care provider ${provider}.`);

    const operator = operatorOf('vaka audit verify');
    for (const careProvider of provider ? [provider] : known) {
      const saved = provider || checkpoint?.careProvider === careProvider ? checkpoint : undefined;
      const verification = await new Verifier(database, keys).verify(careProvider, saved, archive);
      await log.record(operator, { action: 'audit-verify', resource: 'audit', careProvider });
      yield { careProvider, ...verification };
    }
  });
}

/** Moves out each month whose last record is older than the retention, oldest first. */
export function archiveOffline(
  settings: Settings,
  { folder, keepYears, dryRun }: ArchiveOptions,
): AsyncGenerator<ArchivedMonth> {
  return withLog(settings, async function* ({ database, keys, log }) {
    const keptFrom = DateTime.fromMillis(currentTime(), { zone: 'utc' })
      .minus({ years: keepYears })
      .toMillis();
    const months = await database.withConnection(({ manager }) =>
      new MonthRepository(manager).endedBy(keptFrom),
    );
    if (!dryRun)
      await mkdir(folder, { recursive: true }).catch((error: unknown) => {
        throw new SetupError(`Cannot use the folder ${folder}: ${messageOf(error)}`);
      });
    const archiver = new Archiver(database, keys, log, operatorOf('vaka audit archive'), folder);
    for (const month of months) {
      const parts = dryRun
        ? await database.withConnection(({ manager }) => new MonthRepository(manager).countsIn(month))
        : await archiver.move(month);
      for (const part of parts) yield { month: month.name, ...part };
    }
  });
}

const operatorOf = (subject: string): User => ({ subject, role: 'operator', requestId: randomUUID() });

async function* withLog<T>(
  settings: Settings,
  work: (opened: OpenLog) => AsyncGenerator<T>,
): AsyncGenerator<T> {
  // Read first, so that a mistyped DATA_DIR is refused before an empty database is made there.
  new AuditKeys(settings.auditKeyFile);
  Logger.overrideLogger(new JsonLogger(settings));
  const server = await openDatabaseServer(settings);
  try {
    const entities = [AuditArchiveEntity, AuditKeyEntity];
    const dataSource = await connect({ ...commandOptions(server.url), entities });
    try {
      const database = new Database(dataSource);
      const keys = await AuditKeys.forWriting(settings.auditKeyFile, database);
      await addComingMonths(database).catch((error: unknown) => {
        throw sqlStateOf(error) === undefinedFunction ? ofEarlierRelease() : error;
      });
      yield* work({ database, keys, log: new AuditLog(database, keys, new StaffIdentities(database, keys)) });
    } finally {
      await dataSource.destroy();
    }
  } finally {
    await server.close();
  }
}
