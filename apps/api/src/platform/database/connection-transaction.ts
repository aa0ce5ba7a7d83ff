import type { Sql } from './sql.js';
import { Transaction } from './transaction.js';
import type { BulkInsert } from './transaction.js';

/** A transaction as PostgreSQL sees it: one connection, from BEGIN to COMMIT. */
export class ConnectionTransaction extends Transaction {
  private readonly underWay: Promise<unknown>[] = [];
  private readonly appended = new Map<BulkInsert<never>, never[]>();
  private readonly followUps: (() => void)[] = [];

  constructor(private readonly connection: Sql) {
    super();
  }

  query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.connection.query(text, values);
  }

  mustSucceed(statement: Promise<unknown>): void {
    // The error is thrown later, so Node must not take it for an unhandled one now.
    statement.catch(() => undefined);
    this.underWay.push(statement);
  }

  append<Row>(insert: BulkInsert<Row>, rows: Row[]): void {
    this.appended.set(insert, [...(this.appended.get(insert) ?? []), ...(rows as never[])]);
  }

  afterCommit(followUp: () => void): void {
    this.followUps.push(followUp);
  }

  sendAppended(): void {
    for (const [insert, rows] of this.appended) if (rows.length > 0) this.mustSucceed(insert(this, rows));
    this.appended.clear();
  }

  /** Waits for the statements under way, and throws the error of the first that failed. */
  async waitForStatements(): Promise<void> {
    for (const statement of this.underWay) await statement;
  }

  async commit(): Promise<void> {
    this.sendAppended();
    // After a failed statement PostgreSQL takes COMMIT as ROLLBACK, and the wait throws the cause.
    this.send('COMMIT');
    await this.waitForStatements();
    for (const followUp of this.followUps) followUp();
  }
}
