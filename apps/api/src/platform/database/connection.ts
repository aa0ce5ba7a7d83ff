import type { EntityManager, QueryRunner } from 'typeorm';
import type { Sql } from './sql.js';

/** One connection from the pool, for TypeORM's entity manager and for plain SQL alike. */
export class Connection implements Sql {
  readonly manager: EntityManager;

  constructor(private readonly runner: QueryRunner) {
    this.manager = runner.manager;
  }

  /** Always gives the rows. For an UPDATE or a DELETE, `manager.query` gives `[rows, count]` instead. */
  async query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.runner.query(text, values, true)).records as Row[];
  }

  /**
   * For a read that finds on its way that some statements must agree. Nothing else may use the connection meanwhile.
   * Inside a transaction it adds nothing, since that has a snapshot or locks of its own.
   */
  inSnapshot<T>(task: () => Promise<T>): Promise<T> {
    return this.runner.isTransactionActive ? task() : this.manager.transaction('REPEATABLE READ', task);
  }
}
