import { Injectable } from '@nestjs/common';
import type { Connection } from '../platform/database/connection.js';
import { Database } from '../platform/database/database.js';
import { sqlStateOf } from '../platform/database/errors.js';
import { unprocessable } from '../platform/failure.js';

const timedOut = '57014';

/** Runs reads over a whole period of the log one at a time: each holds a connection for long, and the wards need the rest. */
@Injectable()
export class LongReads {
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly database: Database) {}

  async run<T>(read: (snapshot: Connection) => Promise<T>): Promise<T> {
    const result = this.last.then(() => this.database.snapshot(read));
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
