import { Injectable } from '@nestjs/common';
import type { OnModuleInit } from '@nestjs/common';
import { currentDate } from '../../platform/clock.js';
import { Database } from '../../platform/database/database.js';
import type { Sql } from '../../platform/database/sql.js';
import { Jobs } from '../../platform/jobs.js';

/** A record cannot be written until its month has a partition, so the next month's is made well ahead. */
export async function addComingMonths(sql: Sql): Promise<void> {
  const text = `SELECT add_audit_month($1::timestamptz + days * interval '24 hours') FROM unnest(ARRAY[0, 20, 40]) AS days`;
  await sql.query(text, [currentDate()]);
}

/** Keeps the audit log's partitions ahead of the clock. */
@Injectable()
export class AuditMonths implements OnModuleInit {
  constructor(
    private readonly database: Database,
    jobs: Jobs,
  ) {
    // It runs this often so that a server whose clock is set to another month soon works again.
    jobs.add({
      name: 'Adding months to the audit log',
      everyMs: 10_000,
      run: () => addComingMonths(database),
    });
  }

  async onModuleInit(): Promise<void> {
    await addComingMonths(this.database);
  }
}
