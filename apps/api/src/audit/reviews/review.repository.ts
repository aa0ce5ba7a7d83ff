import { Bindings } from '../../platform/database/sql.js';
import type { Sql } from '../../platform/database/sql.js';
import { firstIdAt } from '../../platform/ids.js';
import type { Span } from '../../platform/time.js';
import type { AuditKeys } from '../chain/audit-keys.js';
import { isStaff, textAfter } from '../storage/record-text.js';
import { recordOf, signedTextOf, storedRecordsOf } from '../storage/stored-record.js';
import type { StoredRecord } from '../storage/stored-record.js';
import type { ReviewRecord } from './review.js';
import { resourceOf } from './review.js';

export interface ActiveStaff {
  actor: string;
  recordCount: number;
  newestId: string;
}

/** A review has no table: its steps are signed records in the audit log. So it is read with SQL, as the log is. */
export class ReviewRepository {
  constructor(
    private readonly sql: Sql,
    private readonly keys: AuditKeys,
    private readonly careProvider: string,
  ) {}

  /** Every member of staff who left a record in the period. */
  activeStaff({ start, end }: Span, careUnit?: string): Promise<ActiveStaff[]> {
    return this.sql.query(
      `SELECT actor, count(*)::int AS "recordCount", max(r.id::text COLLATE "C") AS "newestId"
       FROM audit_record r JOIN audit_user u ON u.id = r.user_id
       WHERE r.care_provider = $1 AND r.id >= $2 AND r.id < $3 AND ($4::text IS NULL OR upper(care_unit) = upper($4))
         AND ${isStaff('u')}
       GROUP BY actor`,
      [this.careProvider, firstIdAt(start), firstIdAt(end), careUnit ?? null],
    );
  }

  /** Newest first. */
  draws(
    filter: { id?: string; from?: number; to?: number; before?: string },
    most: number,
  ): Promise<ReviewRecord[]> {
    const bind = new Bindings();
    const conditions = [`action = 'review-draw'`];
    if (filter.id) conditions.push(`id = ${bind.add(filter.id)}`);
    if (filter.from !== undefined) conditions.push(`id >= ${bind.add(firstIdAt(filter.from))}`);
    if (filter.to !== undefined) conditions.push(`id < ${bind.add(firstIdAt(filter.to))}`);
    if (filter.before) conditions.push(`id < ${bind.add(filter.before)}`);
    return this.records(bind, `${conditions.join(' AND ')} ORDER BY id DESC LIMIT ${bind.add(most)}`);
  }

  /** The marks and sign-offs of these reviews. */
  steps(reviewIds: string[]): Promise<ReviewRecord[]> {
    const bind = new Bindings();
    return this.records(
      bind,
      `action IN ('review-mark', 'review-sign-off')
       AND ${textAfter('"resource":"', '"')} = ANY (${bind.add(reviewIds.map(resourceOf))})`,
    );
  }

  private async records(bind: Bindings, rest: string): Promise<ReviewRecord[]> {
    const found = `SELECT * FROM audit_record WHERE care_provider = ${bind.add(this.careProvider)} AND outcome = 'success' AND ${rest}`;
    const rows = await this.sql.query<StoredRecord>(
      `${storedRecordsOf(found)} ORDER BY r.id DESC`,
      bind.values,
    );
    return rows.map((row) => {
      const record = recordOf(row);
      const isInPlace =
        record.id === row.id && record.outcome === 'success' && record.careProvider === this.careProvider;
      return {
        ...record,
        id: row.id,
        isGenuine: isInPlace && this.keys.isGenuine(signedTextOf(row), row.mac),
      };
    });
  }
}
