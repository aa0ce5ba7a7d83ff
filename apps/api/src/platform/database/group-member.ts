import { Transaction } from './transaction.js';
import type { BulkInsert, Work } from './transaction.js';

/** One request's part. PostgreSQL takes the whole group for one lock holder, so its members take turns here. */
export class GroupMember extends Transaction {
  /** Settles once it has handed its last statement to the connection. */
  readonly done: Promise<unknown>;
  private turn?: Promise<unknown>;

  constructor(
    private readonly shared: Transaction,
    private readonly holders: Map<string, GroupMember>,
    private readonly place: number,
    work: Work<unknown>,
  ) {
    super(shared);
    this.done = Promise.resolve(this)
      .then(work)
      .finally(() => this.turn);
  }

  override query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return this.turn ? this.turn.then(() => super.query(text, values)) : super.query(text, values);
  }

  override lock(names: string[]): void {
    this.queueFor(names);
    super.lock(names);
  }

  override lockShared(name: string): void {
    this.queueFor([name]);
    super.lockShared(name);
  }

  override mustSucceed(statement: Promise<unknown>): void {
    this.shared.mustSucceed(statement);
  }

  override append<Row>(insert: BulkInsert<Row>, rows: Row[]): void {
    this.shared.append(insert, rows);
  }

  override afterCommit(followUp: () => void): void {
    this.shared.afterCommit(followUp);
  }

  private queueFor(names: string[]): void {
    for (const name of names) {
      const holder = this.holders.get(name) ?? this;
      // Waiting only for earlier members, none can wait for each other.
      if (holder.place > this.place) throw new Error('The lock is held by a later member of the group');
      if (holder !== this) this.turn = Promise.allSettled([this.turn, holder.done]);
      this.holders.set(name, this);
    }
  }
}
