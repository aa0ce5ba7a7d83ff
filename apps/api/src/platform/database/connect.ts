import { setTimeout as sleep } from 'node:timers/promises';
import { DataSource } from 'typeorm';
import type { DataSourceOptions } from 'typeorm';
import type { Log } from '../log.js';
import { migrations } from '../migrations/index.js';
import type { Settings } from '../settings.js';
import { messageOf, SetupError } from '../setup-error.js';
import { openEmbeddedDatabase } from './embedded/embedded-database.js';
import { keepingPlannerOptions, plannerOptions } from './planner-settings.js';

export interface DatabaseServer {
  url: string;
  close(): Promise<void>;
}

/** The server at DATABASE_URL, or else Vaka's own. */
export async function openDatabaseServer({ env, dataDir }: Settings, log: Log): Promise<DatabaseServer> {
  if (env.DATABASE_URL) return { url: env.DATABASE_URL, close: () => Promise.resolve() };
  return openEmbeddedDatabase({
    dataDir,
    isDefaultDataDir: !env.DATA_DIR,
    onRestart: (cause) => log.warn('Restarting the embedded database', { cause }),
  });
}

export function poolOptions(url: string, settings: Settings): DataSourceOptions {
  return {
    type: 'postgres',
    url: keepingPlannerOptions(url),
    applicationName: 'vaka',
    installExtensions: false,
    poolSize: settings.env.DATABASE_POOL_SIZE,
    connectTimeoutMS: 5000,
    // The pool drops an idle connection that breaks; the next request opens another.
    poolErrorHandler: () => undefined,
    extra: {
      pipeline: true,
      keepAlive: true,
      idleTimeoutMillis: 300_000,
      query_timeout: 20_000,
      statement_timeout: 15_000,
      idle_in_transaction_session_timeout: 30_000,
      options: plannerOptions,
    },
  };
}

/** Brings the schema up to date. Replicas that start together take turns. */
export async function migrate(url: string): Promise<void> {
  const dataSource = await connect({
    type: 'postgres',
    url,
    migrations,
    installExtensions: false,
    connectTimeoutMS: 5000,
  });
  try {
    const [encoding] = await dataSource.query<{ server_encoding: string }[]>('SHOW server_encoding');
    if (encoding?.server_encoding !== 'UTF8')
      throw new SetupError('The database must have the encoding UTF8.');

    // The lock lasts as long as this runner's connection, which ends with the data source.
    await dataSource
      .createQueryRunner()
      .query(`SELECT pg_advisory_lock(hashtextextended('vaka migrations', 0))`);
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

const stillStarting = ['ECONNREFUSED', 'ECONNRESET', '57P03'];

/** Gives a database that is started at the same moment ten seconds to come up. */
export async function connect(options: DataSourceOptions): Promise<DataSource> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await new DataSource(options).initialize();
    } catch (error) {
      const { code = '' } = error as { code?: string };
      if (attempt === 20 || !stillStarting.includes(code)) {
        throw new SetupError(`Cannot connect to the database (DATABASE_URL): ${messageOf(error) || code}`);
      }
      await sleep(500);
    }
  }
}
