import { Injectable } from '@nestjs/common';
import pLimit from 'p-limit';
import type { Connection } from '../database/connection.js';
import { Database } from '../database/database.js';
import { unavailable } from '../failure.js';

/** For a server that has vanished, and so cannot enforce the statement's time limit. */
const patienceMs = 5000;

/** How metrics and health checks read the database: on one connection at a time, and never waiting long for a lock. */
@Injectable()
export class Probes {
  private readonly inTurn = pLimit(1);

  constructor(private readonly database: Database) {}

  read<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    return this.inTurn(() => {
      const reading = this.database.snapshot(async (connection) => {
        await connection.query(
          `SELECT set_config('lock_timeout', '100ms', true), set_config('statement_timeout', '2s', true)`,
        );
        return work(connection);
      });
      return new Promise<T>((resolve, reject) => {
        const deadline = setTimeout(() => reject(unavailable()), patienceMs);
        void reading.then(resolve, reject).finally(() => clearTimeout(deadline));
      });
    });
  }
}
