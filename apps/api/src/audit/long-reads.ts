import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database } from '../platform/database/database.js';
import { sqlStateOf } from '../platform/database/sql.js';
import type { Sql } from '../platform/database/sql.js';
import { unprocessable } from '../platform/failure.js';

export const sqlOf = (manager: EntityManager): Sql => ({
  query: (text, values) => manager.query(text, values),
});

const timedOut = '57014';

/** Runs reads over a whole period of the log one at a time: each holds a connection for long, and the wards need the rest. */
@Injectable()
export class LongReads {
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly database: Database) {}

  async run<T>(read: (snapshot: EntityManager) => Promise<T>): Promise<T> {
    const result = this.last.then(() =>
      this.database.withEntities((manager) => manager.transaction('REPEATABLE READ', read)),
    );
    this.last = result.catch(() => undefined);
    try {
      return await result;
    } catch (error) {
      if (sqlStateOf(error) !== timedOut) throw error;
      throw unprocessable([
        {
          code: 'period-too-long',
          message: 'The period holds too many records to go through at once. Ask for a shorter one.',
        },
      ]);
    }
  }
}
