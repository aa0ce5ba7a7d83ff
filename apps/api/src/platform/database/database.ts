import { Injectable } from '@nestjs/common';
import type { Pool } from 'pg';
import { DataSource } from 'typeorm';
import type { QueryRunner } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { unavailable } from '../failure.js';
import { Connection } from './connection.js';
import { Connector } from './connector.js';
import { sqlStateOf, translated } from './errors.js';
import { FailedStatements } from './failed-statements.js';
import type { Sql } from './sql.js';
import { Transaction } from './transaction.js';

const deadlock = '40P01';
const mostAttempts = 4;

/** A thin wrapper around TypeORM's query runner. It retries a deadlock, and gives 503 when the database is away. */
@Injectable()
export class Database implements Sql {
  private readonly failedStatements = new FailedStatements();

  constructor(private readonly dataSource: DataSource) {
    dataSource.subscribers.push(this.failedStatements);
    Connector.behind(dataSource)?.on('doubt', () => this.closeIdleConnections());
  }

  query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.withConnection((connection) => connection.query<Row>(text, values));
  }

  /** Each statement commits by itself. The work must not ask for a second connection, or a full pool would wait for ever. */
  withConnection<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.withRunner((runner) => work(new Connection(runner)));
  }

  /**
   * All or nothing. `work` runs again after a deadlock, so it must change nothing but the database.
   * The level is READ COMMITTED, which the connector makes the default of every connection.
   */
  async transaction<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.runTransaction(work);
      } catch (error) {
        if (sqlStateOf(error) !== deadlock) throw error;
        if (attempt === mostAttempts) throw unavailable(error);
      }
    }
  }

  /** For reads that must agree with each other: all of them see the database as it was at the first. */
  snapshot<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.runTransaction(work, 'REPEATABLE READ');
  }

  private runTransaction<T>(
    work: (transaction: Transaction) => Promise<T>,
    isolation?: 'REPEATABLE READ',
  ): Promise<T> {
    return this.withRunner(async (runner) => {
      const transaction = new Transaction(runner);
      const checked = async (): Promise<T> => {
        const given = await work(transaction).finally(() => this.failedStatements.markWorkEnded(runner));
        this.failedStatements.throwIfAny(runner);
        return given;
      };
      const { manager } = runner;
      const result = await (isolation
        ? manager.transaction(isolation, checked)
        : manager.transaction(checked));
      for (const callback of transaction.afterCommitCallbacks) callback();
      return result;
    });
  }

  private async withRunner<T>(work: (runner: QueryRunner) => Promise<T>): Promise<T> {
    const runner = this.dataSource.createQueryRunner();
    await runner.connect().catch((error: unknown) => {
      throw unavailable(error);
    });
    try {
      return await work(runner);
    } catch (error) {
      throw translated(this.failedStatements.causeOf(error, runner));
    } finally {
      await runner.release();
    }
  }

  /** Otherwise each of them would fail one request, or keep it waiting for a server that is gone. */
  private closeIdleConnections(): void {
    const pool = (this.dataSource.driver as PostgresDriver).master as Pool;
    for (let left = pool.idleCount; left > 0; left--) pool.connect((_, client) => client?.release(true));
  }
}
