import { Injectable } from '@nestjs/common';
import type { Pool, PoolClient } from 'pg';
import { DataSource, QueryFailedError, QueryRunnerAlreadyReleasedError } from 'typeorm';
import type { EntityManager } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { unavailable } from '../failure.js';
import { ConnectionTransaction } from './connection-transaction.js';
import { Connector } from './connector.js';
import { isOutage, run, sqlStateOf } from './sql.js';
import type { Sql } from './sql.js';
import type { Work } from './transaction.js';

const deadlock = '40P01';
const mostAttempts = 4;

/**
 * The way to the database. Work on patient data runs plain SQL on TypeORM's pool, because TypeORM can
 * neither prepare nor pipeline a statement and the busy routes depend on both. Other work uses `withEntities`.
 */
@Injectable()
export class Database implements Sql {
  /** For short reads. Those of one turn of the event loop share a connection, and so one round trip. */
  readonly reads: Sql = { query: (text, values) => this.read(text, values) };
  private readonly pool: Pool;
  private reader?: { client: Promise<PoolClient>; statements: Promise<unknown>[] };

  constructor(private readonly dataSource: DataSource) {
    this.pool = (dataSource.driver as PostgresDriver).master as Pool;
    Connector.behind(dataSource)?.on('doubt', () => this.closeIdleConnections());
  }

  query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.withClient((client) => run<Row>(client, text, values));
  }

  /** All or nothing. `work` runs again after a deadlock, so it must change nothing but the database. */
  async transaction<T>(work: Work<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.transactionOnce(work);
      } catch (error) {
        if (sqlStateOf(error) !== deadlock) throw error;
        if (attempt === mostAttempts) throw unavailable(error);
      }
    }
  }

  /** TypeORM's entity manager, on one connection. As with plain SQL, a database that is away gives 503. */
  async withEntities<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    const runner = this.dataSource.createQueryRunner();
    await runner.connect().catch((error: unknown) => {
      throw unavailable(error);
    });
    try {
      return await work(runner.manager);
    } catch (error) {
      const cause: unknown = error instanceof QueryFailedError ? error.driverError : undefined;
      if (cause && isOutage(cause)) throw unavailable(cause);
      // TypeORM releases a connection that breaks between two statements.
      throw error instanceof QueryRunnerAlreadyReleasedError ? unavailable(error) : error;
    } finally {
      await runner.release();
    }
  }

  /** A TypeORM transaction that starts its work once no other, on any replica, holds the lock of this name. */
  withEntitiesLocked<T>(lockName: string, work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.withEntities((manager) =>
      // At a stricter level the work would not see what the last holder of the lock committed.
      manager.transaction('READ COMMITTED', async (locked) => {
        await locked.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [lockName]);
        return work(locked);
      }),
    );
  }

  /** Otherwise each of them would fail one request, or keep it waiting for a server that is gone. */
  private closeIdleConnections(): void {
    for (let left = this.pool.idleCount; left > 0; left--)
      this.pool.connect((_, client) => client?.release(true));
  }

  private read<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    const { client, statements } = (this.reader ??= this.openReader());
    const statement = client.then((connected) => run<Row>(connected, text, values));
    statements.push(statement);
    return statement;
  }

  private openReader(): NonNullable<Database['reader']> {
    const statements: Promise<unknown>[] = [];
    const client = new Promise<PoolClient>((resolve, reject) =>
      setImmediate(() => {
        this.reader = undefined;
        this.withClient((connected) => (resolve(connected), Promise.allSettled(statements))).catch(reject);
      }),
    );
    return { client, statements };
  }

  private transactionOnce<T>(work: (transaction: ConnectionTransaction) => Promise<T>): Promise<T> {
    return this.withClient(async (client) => {
      const transaction = new ConnectionTransaction({ query: (text, values) => run(client, text, values) });
      transaction.send('BEGIN ISOLATION LEVEL READ COMMITTED');
      try {
        const result = await work(transaction);
        await transaction.commit();
        return result;
      } catch (error) {
        await transaction.query('ROLLBACK').catch(() => undefined);
        // An earlier statement that nobody waited for may be the real cause.
        await transaction.waitForStatements();
        throw error;
      }
    });
  }

  private async withClient<T>(work: (client: PoolClient) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch((error: unknown) => {
      throw unavailable(error);
    });
    let lostTo: Error | undefined;
    const onLost = (error: Error): void => void (lostTo = error);
    client.on('error', onLost);
    try {
      return await work(client);
    } finally {
      client.off('error', onLost);
      client.release(lostTo);
    }
  }
}
