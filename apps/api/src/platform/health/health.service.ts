import { Injectable, Logger } from '@nestjs/common';
import { Database } from '../database/database.js';
import { lackOfDiskSpace, obstacleToWriting } from '../database/writability.js';
import { Jobs } from '../jobs.js';
import { Metrics } from '../metrics.js';
import { Probes } from './probes.js';
import { problemCodes, stuckAfterSeconds } from './problem.js';
import type { HealthCheck, Problem, ProblemCode } from './problem.js';

/** Knows what this replica cannot do just now. `/health/ready`, the metrics and the event streams all ask it. */
@Injectable()
export class HealthService {
  private readonly logger = new Logger(HealthService.name);
  private readonly checks: HealthCheck[] = [];
  private readonly found = new Map<HealthCheck, Problem>();
  private readonly failedLastTime = new Set<HealthCheck>();
  private loggedCodes: ProblemCode[] = [];

  constructor(
    private readonly database: Database,
    private readonly probes: Probes,
    private readonly jobs: Jobs,
    metrics: Metrics,
  ) {
    this.add({
      code: 'cannot-record',
      run: async () => {
        const message = (await probes.read(obstacleToWriting)) ?? (await this.tryDisk());
        return message ? { message } : undefined;
      },
    });
    jobs.add({ name: 'Checking health', everyMs: 3000, run: () => this.runChecks() });
    metrics.worstGauge('vaka_problem', 'Is 1 while this replica has the problem.', 'code', () =>
      problemCodes.map((code) => [code, Number(this.has(code))]),
    );
    metrics.worstGauge('vaka_job_last_success_seconds', 'The time since a job last ran well.', 'name', () =>
      jobs.all.map((job) => [job.definition.name, job.msSinceGoodRun / 1000]),
    );
  }

  add(check: HealthCheck): void {
    this.checks.push(check);
  }

  /** What the last round of checks found, and the jobs that are stuck now. */
  problems(): Problem[] {
    return [...this.found.values(), ...this.stuckJobs()];
  }

  has(code: ProblemCode): boolean {
    return this.problems().some((problem) => problem.code === code);
  }

  /** Asks the database now. Trying its disk costs more, so that is done only to learn whether a problem has passed. */
  async obstacleToRecording(): Promise<string | undefined> {
    const obstacle = await obstacleToWriting(this.database);
    return obstacle ?? (this.has('cannot-record') ? this.tryDisk() : undefined);
  }

  private tryDisk(): Promise<string | undefined> {
    return lackOfDiskSpace((work) => this.probes.read(work));
  }

  private stuckJobs(): Problem[] {
    return this.jobs.all.flatMap(({ definition: { name, whenStuck }, msSinceGoodRun }) =>
      whenStuck && msSinceGoodRun > stuckAfterSeconds * 1000
        ? [{ code: whenStuck, message: `The job "${name}" hangs or keeps failing.` }]
        : [],
    );
  }

  private async runChecks(): Promise<void> {
    await Promise.all(this.checks.map((check) => this.runCheck(check)));
    this.logChanges();
  }

  private async runCheck(check: HealthCheck): Promise<void> {
    const { code } = check;
    try {
      const finding = await check.run();
      this.failedLastTime.delete(check);
      if (finding) this.found.set(check, { code, ...finding });
      else this.found.delete(check);
    } catch {
      // Not knowing is a problem too, but one lost connection must not alarm every ward.
      if (this.failedLastTime.has(check))
        this.found.set(check, { code, message: 'The database does not answer the check for this.' });
      this.failedLastTime.add(check);
    }
  }

  private logChanges(): void {
    const problems = this.problems();
    for (const { code, message } of problems)
      if (!this.loggedCodes.includes(code)) this.logger.warn('A problem began', { code, cause: message });
    const codes = [...new Set(problems.map(({ code }) => code))];
    for (const code of this.loggedCodes)
      if (!codes.includes(code)) this.logger.log('A problem ended', { code });
    this.loggedCodes = codes;
  }
}
