import { Injectable, Logger } from '@nestjs/common';
import type { OnModuleInit } from '@nestjs/common';
import { Clock } from './clock.js';
import { Database } from './database/database.js';
import { HealthService } from './health/health.service.js';
import { Jobs } from './jobs.js';
import { Metrics } from './metrics.js';

/** Clocks that are kept by NTP are never this far apart. */
export const harmlessClockSeconds = 5;

/** Keeps the clock on the database's time, and says so when this machine's own is far from that. */
@Injectable()
export class ClockSync implements OnModuleInit {
  private readonly logger = new Logger(ClockSync.name);
  private isFar = false;

  constructor(
    private readonly clock: Clock,
    private readonly database: Database,
    jobs: Jobs,
    metrics: Metrics,
    health: HealthService,
  ) {
    health.add({
      code: 'wrong-clock',
      run: () => (this.isFar ? { message: 'This machine’s clock is far from the database’s.' } : undefined),
    });
    jobs.add({ name: 'Reading the database’s clock', everyMs: 1000, run: () => this.sync() });
    metrics.gauge(
      'vaka_clock_ahead_seconds',
      'How far this machine’s clock is ahead of the database’s. Negative if it is behind.',
      () => clock.machineAheadMs / 1000,
    );
  }

  onModuleInit(): Promise<void> {
    return this.sync();
  }

  private async sync(): Promise<void> {
    await this.database.withConnection(async (connection) => {
      const askedAt = performance.now();
      const [row] = await connection.query<{ time: number }>(
        'SELECT (extract(epoch FROM clock_timestamp()) * 1000)::float8 AS time',
      );
      if (row) this.clock.follow(row.time, askedAt, performance.now());
    });
    this.logChange();
  }

  private logChange(): void {
    const aheadSeconds = Math.round(this.clock.machineAheadMs / 1000);
    const isFar = Math.abs(aheadSeconds) > harmlessClockSeconds;
    if (isFar && !this.isFar)
      this.logger.warn('This machine’s clock is far from the database’s, whose time is used', {
        aheadSeconds,
      });
    if (!isFar && this.isFar) this.logger.log('This machine’s clock agrees with the database’s again');
    this.isFar = isFar;
  }
}
