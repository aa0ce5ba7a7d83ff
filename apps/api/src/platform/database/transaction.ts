import type { ClientBase } from 'pg';
import { run } from './sql.js';
import type { Sql } from './sql.js';

/**
 * Statements run in the order they are given, and are sent without waiting for the one before.
 * So a write whose result nobody needs costs no round trip: `send` it.
 */
export class Transaction implements Sql {
  private readonly underWay: Promise<unknown>[] = [];
  private readonly followUps: (() => void)[] = [];

  constructor(
    private readonly client: ClientBase,
    begin: string,
  ) {
    this.mustSucceed(this.query(begin));
  }

  query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return run<Row>(this.client, text, values);
  }

  send(text: string, values: unknown[]): void {
    this.mustSucceed(this.query(text, values));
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
    // After a failed statement PostgreSQL takes COMMIT as ROLLBACK, and `settle` throws the cause.
    this.mustSucceed(this.query('COMMIT'));
    await this.settle();
    for (const followUp of this.followUps) followUp();
  }

  /** Waits for the statements under way, and throws the error of the first that failed. */
  async settle(): Promise<void> {
    for (const statement of this.underWay) await statement;
  }
}
