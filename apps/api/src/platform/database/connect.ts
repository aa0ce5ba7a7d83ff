import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import type { PoolConfig } from 'pg';
import { DataSource, MigrationExecutor } from 'typeorm';
import type { DataSourceOptions } from 'typeorm';
import { migrations } from '../migrations/index.js';
import type { Settings } from '../settings.js';
import { messageOf, SetupError } from '../setup-error.js';
import { Unreachable } from './connection-advice.js';
import { Connector } from './connector.js';
import { openEmbeddedDatabase } from './embedded/embedded-database.js';
import { refuseSharedSessions } from './pooler.js';
import type { SessionSettings } from './session-settings.js';

export interface DatabaseServer {
  url: string;
  close(): Promise<void>;
}

/** The server at DATABASE_URL, or else Vaka's own. */
export async function openDatabaseServer({ env, dataDir }: Settings): Promise<DatabaseServer> {
  if (env.DATABASE_URL) return { url: env.DATABASE_URL, close: () => Promise.resolve() };
  return openEmbeddedDatabase({
    dataDir,
    binaries: env.POSTGRES_BIN_DIR,
    isDefaultDataDir: !env.DATA_DIR,
    onRestart: (cause) => new Logger('EmbeddedDatabase').warn('Restarting the embedded database', { cause }),
  });
}

/** The connector makes the connections, so TypeORM is not given the URL. */
function optionsFor(url: string, session: SessionSettings = {}, pool: PoolConfig = {}): DataSourceOptions {
  const connector = Connector.to(url);
  return {
    type: 'postgres',
    installExtensions: false,
    connectTimeoutMS: connector.timeoutMs,
    // The pool drops an idle connection that breaks; the next request opens another.
    poolErrorHandler: () => undefined,
    extra: { ...pool, connector, Client: connector.clientClass(session) },
  };
}

export function poolOptions(url: string, settings: Settings): DataSourceOptions {
  return optionsFor(
    url,
    { statement_timeout: '15s', idle_in_transaction_session_timeout: '30s' },
    {
      max: settings.env.DATABASE_POOL_SIZE,
      // Reads that are awaited together may then be sent without waiting for each other.
      pipeline: true,
      idleTimeoutMillis: 300_000,
      query_timeout: 20_000,
    },
  );
}

/** For an operator's command. One statement of it may go through a month of the log, so none has a time limit. */
export const commandOptions = (url: string): DataSourceOptions => optionsFor(url, {}, { pipeline: true });

export const ofEarlierRelease = (): SetupError =>
  new SetupError('The database is of an earlier release. Start the server once, which migrates it.');

/**
 * Brings the schema up to date. Replicas that start together take turns. Without `mayUpgrade` it only
 * fills an empty database, since an earlier release's servers may be running on one that is not.
 */
export async function migrate(url: string, { mayUpgrade = true } = {}): Promise<void> {
  const dataSource = await connect({ ...optionsFor(url), migrations });
  try {
    const [encoding] = await dataSource.query<{ server_encoding: string }[]>('SHOW server_encoding');
    if (encoding?.server_encoding !== 'UTF8')
      throw new SetupError('The database must have the encoding UTF8.');

    // The lock lasts as long as this runner's connection, which ends with the data source.
    await dataSource
      .createQueryRunner()
      .query(`SELECT pg_advisory_lock(hashtextextended('vaka migrations', 0))`);
    if (!mayUpgrade) {
      const { length } = await new MigrationExecutor(dataSource).getPendingMigrations();
      if (length > 0 && length < migrations.length) throw ofEarlierRelease();
    }
    await dataSource.runMigrations({ transaction: 'all' });

    const applied = await dataSource.query<{ name: string }[]>('SELECT name FROM migrations');
    const unknown = applied.find(({ name }) => !migrations.some((migration) => migration.name === name));
    if (unknown)
      throw new SetupError(`A newer release of Vaka has migrated this database (${unknown.name}).`);
  } catch (error) {
    throw error instanceof SetupError
      ? error
      : new SetupError(`Cannot migrate the database: ${messageOf(error)}`);
  } finally {
    await dataSource.destroy();
  }
}

/** Gives a database that is being started or promoted at the same moment ten seconds to come up. */
export async function connect(options: DataSourceOptions, patienceMs = 10_000): Promise<DataSource> {
  const connector = Connector.behind({ options });
  for (const deadline = performance.now() + patienceMs; ;) {
    try {
      await connector?.findServer();
      if (connector) await refuseSharedSessions(connector);
      return await new DataSource(options).initialize();
    } catch (error) {
      if (!(error instanceof SetupError))
        throw new SetupError(`Cannot connect to the database (DATABASE_URL): ${messageOf(error)}`);
      if (!(error instanceof Unreachable && error.mayPass) || performance.now() >= deadline) throw error;
      await sleep(500);
    }
  }
}
