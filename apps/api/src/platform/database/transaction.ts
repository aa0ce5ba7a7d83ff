import type { Sql } from './sql.js';

/** Inserts any number of rows in one statement. */
export type BulkInsert<Row> = (sql: Sql, rows: Row[]) => Promise<void>;
export type Work<T> = (transaction: Transaction) => Promise<T>;

/**
 * Statements run in the order they are given, and are sent without waiting for the one before.
 * So a write whose result nobody needs costs no round trip: `send` it.
 */
export class Transaction implements Sql {
  private readonly underWay: Promise<unknown>[] = [];
  private readonly appended = new Map<BulkInsert<never>, never[]>();
  private readonly followUps: (() => void)[] = [];

  constructor(private readonly connection: Sql) {}

  query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.connection.query(text, values);
  }

  send(text: string, values?: unknown[]): void {
    this.mustSucceed(this.query(text, values));
  }

  /** For rows that the transaction never reads. They are inserted together, at its end. */
  append<Row>(insert: BulkInsert<Row>, rows: Row[]): void {
    this.appended.set(insert, [...(this.appended.get(insert) ?? []), ...(rows as never[])]);
  }

  sendAppended(): void {
    for (const [insert, rows] of this.appended) if (rows.length > 0) this.mustSucceed(insert(this, rows));
    this.appended.clear();
  }

  /** The transaction fails with this statement's error, at the latest when it commits. */
  mustSucceed(statement: Promise<unknown>): void {
    statement.catch(() => undefined);
    this.underWay.push(statement);
  }

  /** Later statements wait until no other transaction holds any of these names. */
  lock(names: string[]): void {
    const text = 'SELECT pg_advisory_xact_lock(hashtextextended(name, 0)) FROM unnest($1::text[]) AS name';
    // Taken in one order everywhere, so that two transactions do not wait for each other.
    if (names.length > 0) this.send(text, [[...new Set(names)].sort()]);
  }

  /** Any number may hold it together, but none while someone has it by `lock`. */
  lockShared(name: string): void {
    this.send('SELECT pg_advisory_xact_lock_shared(hashtextextended($1, 0))', [name]);
  }

  afterCommit(followUp: () => void): void {
    this.followUps.push(followUp);
  }

  async commit(): Promise<void> {
    this.sendAppended();
    // After a failed statement PostgreSQL takes COMMIT as ROLLBACK, and `settle` throws the cause.
    this.send('COMMIT');
    await this.settle();
    for (const followUp of this.followUps) followUp();
  }

  /** Waits for the statements under way, and throws the error of the first that failed. */
  async settle(): Promise<void> {
    for (const statement of this.underWay) await statement;
  }
}
