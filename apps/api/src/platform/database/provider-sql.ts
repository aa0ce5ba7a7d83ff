import type { Sql } from './sql.js';
import type { Transaction } from './transaction.js';

/** SQL within one care provider, which is `$1` in every statement. PostgreSQL refuses one that leaves `$1` out. */
export class ProviderSql {
  constructor(
    private readonly sql: Sql | Transaction,
    private readonly careProvider: string,
  ) {}

  /** `values` are `$2` and on. */
  query<Row>(text: string, values: unknown[]): Promise<Row[]> {
    return this.sql.query(text, [this.careProvider, ...values]);
  }

  send(text: string, values: unknown[]): void {
    if (!('send' in this.sql)) throw new TypeError('A write needs a transaction');
    this.sql.send(text, [this.careProvider, ...values]);
  }
}
