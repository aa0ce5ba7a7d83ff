import { Logger } from '@nestjs/common';
import type { ProblemCode } from './health/problem.js';
import { Recurring } from './recurring.js';

export interface JobDefinition {
  /** What it does, as the log and the metrics show it: "Sealing the audit log". */
  name: string;
  everyMs: number;
  run(): Promise<unknown>;
  /** The problem to report when it has not run well for half a minute. It is for jobs that patients depend on. */
  whenStuck?: ProblemCode;
  /** At shutdown, this is awaited after the job's last run. */
  finish?(): Promise<void>;
  /** At shutdown the job goes on until all others have finished, and then runs once more. */
  stopsLast?: boolean;
}

/** One piece of background work. A run that fails is logged, and the next one tries again. */
export class Job {
  private readonly logger = new Logger(Job.name);
  private readonly recurring = new Recurring(() => this.runAndLog());
  private isFailing = false;
  /** On the process's monotonic clock, which setting the time of day does not move. */
  private lastGoodRunAt?: number;

  constructor(readonly definition: JobDefinition) {}

  /** The time since a run last ended well. Until one has, it is counted from the start. It is 0 while the job is stopped. */
  get msSinceGoodRun(): number {
    return this.lastGoodRunAt === undefined ? 0 : performance.now() - this.lastGoodRunAt;
  }

  start(): void {
    this.lastGoodRunAt = performance.now();
    this.recurring.start(this.definition.everyMs);
  }

  /** Runs it now, or right after the run under way. It does nothing unless the jobs have been started. */
  wake(): void {
    this.recurring.wake();
  }

  async stop(): Promise<void> {
    if (this.definition.stopsLast) this.wake();
    await this.recurring.stop();
    this.lastGoodRunAt = undefined;
    await this.definition.finish?.();
  }

  private async runAndLog(): Promise<void> {
    const { name } = this.definition;
    try {
      await this.definition.run();
      this.lastGoodRunAt = performance.now();
      if (this.isFailing) this.logger.log(`${name} works again`);
      this.isFailing = false;
    } catch (error) {
      if (!this.isFailing) this.logger.error(`${name} failed and will be retried`, { error });
      this.isFailing = true;
    }
  }
}
