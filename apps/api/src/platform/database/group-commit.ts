// Under load, small writes share one transaction, and so one flush to disk and fewer round trips.
// If one of them fails, the group is rolled back and each is run again by itself.
// `npm run bench -- tuning` measures what this buys.
import { Failure } from '../failure.js';
import { Batcher } from './batcher.js';
import type { ConnectionTransaction } from './connection-transaction.js';
import { sqlStateOf } from './sql.js';
import { TransactionShare } from './transaction-share.js';
import type { Work } from './transaction.js';

const largestGroup = 16;
/** Two groups at a time keep both this process and PostgreSQL busy. */
const queueCount = 2;
/** A group takes its locks in no order, and holds up its queue while it waits. So it gives up soon. */
const shortLockTimeout = `SET LOCAL lock_timeout = '100ms'`;

interface Job {
  work: Work<unknown>;
  /** Absent if its group was rolled back. */
  committed?: { result: unknown };
}

export class GroupCommit {
  private readonly queues: Batcher<Job>[];

  /** Both run work in a transaction. Only `runAlone` may try again after a deadlock. */
  constructor(
    private readonly runOnce: <T>(work: (shared: ConnectionTransaction) => Promise<T>) => Promise<T>,
    private readonly runAlone: <T>(work: Work<T>) => Promise<T>,
  ) {
    this.queues = Array.from(
      { length: queueCount },
      () => new Batcher((jobs) => this.tryTogether(jobs), largestGroup),
    );
  }

  /** Works with the same `topic` keep to one queue, where they seldom meet another group's locks. */
  async run<T>(topic: string, work: Work<T>): Promise<T> {
    const job: Job = { work };
    await this.queueFor(topic).add(job);
    return job.committed ? (job.committed.result as T) : this.runAlone(work);
  }

  /** A topic is an id, whose last character is random. */
  private queueFor(topic: string): Batcher<Job> {
    return this.queues[(topic.charCodeAt(topic.length - 1) || 0) % queueCount] as Batcher<Job>;
  }

  /** Throws only when running the jobs again would do harm. */
  private async tryTogether(jobs: Job[]): Promise<void> {
    const commit = { mayBeSent: false };
    try {
      const results = await this.runOnce(async (shared) => {
        shared.send(shortLockTimeout);
        const results = await TransactionShare.runAll(
          shared,
          jobs.map(({ work }) => work),
        );
        shared.sendAppended();
        await shared.waitForStatements();
        commit.mayBeSent = true;
        return results;
      });
      for (const [place, job] of jobs.entries()) job.committed = { result: results[place] };
    } catch (error) {
      // The commit may have gone through though its answer was lost, and the work would be stored twice.
      if (commit.mayBeSent) throw error;
      // A database that does not answer would only make each job wait again.
      if (error instanceof Failure && error.status === 503 && !sqlStateOf(error)) throw error;
    }
  }
}
