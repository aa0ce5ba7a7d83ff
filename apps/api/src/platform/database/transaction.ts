import { Connection } from './connection.js';

/**
 * A connection between BEGIN and COMMIT. Its locks are PostgreSQL's advisory locks, which end with it.
 * To keep deadlocks rare, take them in this order: locations, patient, bed.
 */
export class Transaction extends Connection {
  readonly afterCommitCallbacks: (() => void)[] = [];

  /** For what must not happen unless the work is stored, such as waking a sender. */
  afterCommit(callback: () => void): void {
    this.afterCommitCallbacks.push(callback);
  }

  /** Waits until no other transaction, on any replica, holds any of these names. */
  async lock(names: string[]): Promise<void> {
    if (names.length === 0) return;
    // They are sorted so that two transactions that want the same names do not wait for each other.
    await this.query(
      'SELECT pg_advisory_xact_lock(hashtextextended(name, 0)) FROM unnest($1::text[]) AS name',
      [[...new Set(names)].sort()],
    );
  }

  /** From here on, a statement that would wait longer than this for a lock fails instead. */
  async limitLockWait(ms: number): Promise<void> {
    await this.query(`SELECT set_config('lock_timeout', $1, true)`, [`${ms}ms`]);
  }

  /** Any number of transactions may hold it together, but none while one has it by `lock`. */
  async lockShared(name: string): Promise<void> {
    await this.query('SELECT pg_advisory_xact_lock_shared(hashtextextended($1, 0))', [name]);
  }
}
