import { Injectable } from '@nestjs/common';
import type { Pool, PoolClient } from 'pg';
import { DataSource } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { unavailable } from '../failure.js';
import { run, sqlStateOf } from './sql.js';
import type { Sql } from './sql.js';
import { Transaction } from './transaction.js';

const deadlock = '40P01';
const mostAttempts = 4;

/**
 * SQL on TypeORM's pool. Its query runner can neither prepare nor pipeline a statement,
 * and the busy routes depend on both.
 */
@Injectable()
export class Database implements Sql {
  private readonly pool: Pool;

  constructor(dataSource: DataSource) {
    this.pool = (dataSource.driver as PostgresDriver).master as Pool;
  }

  query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.withClient((client) => run<Row>(client, text, values));
  }

  /** All or nothing. `work` runs again after a deadlock, so it must change nothing but the database. */
  async transaction<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.within('BEGIN ISOLATION LEVEL READ COMMITTED', work);
      } catch (error) {
        if (sqlStateOf(error) !== deadlock) throw error;
        if (attempt === mostAttempts) throw unavailable(error);
      }
    }
  }

  /** Reads the database as it stood at one moment. */
  snapshot<T>(work: (sql: Sql) => Promise<T>): Promise<T> {
    return this.within('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', work);
  }

  private within<T>(begin: string, work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.withClient(async (client) => {
      const transaction = new Transaction(client, begin);
      try {
        const result = await work(transaction);
        await transaction.commit();
        return result;
      } catch (error) {
        await transaction.query('ROLLBACK').catch(() => undefined);
        // An earlier statement that nobody waited for may be the real cause.
        await transaction.settle();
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
