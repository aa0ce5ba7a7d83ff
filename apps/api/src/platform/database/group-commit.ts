// Under load, small writes share one transaction. They then cost one flush to disk, and run side by side
// through warm caches, which more than doubles their rate. If one of them fails, each is run again by itself.
import { Failure } from '../failure.js';
import { Batcher } from './batcher.js';
import { GroupMember } from './group-member.js';
import { sqlStateOf } from './sql.js';
import type { Work } from './transaction.js';

const largestGroup = 16;
/** Two groups at a time keep both this process and PostgreSQL busy. */
const laneCount = 2;
/** A group takes its locks in no order, and holds up its lane. So it gives up soon. */
const lockPatience = `SET LOCAL lock_timeout = '100ms'`;

/** The group failed before any COMMIT was sent. */
class Disbanded extends Error {}

export class GroupCommit {
  private readonly lanes: Batcher<Work<unknown>>[];

  /** `once` is a transaction that is not tried again. */
  constructor(
    private readonly once: (work: Work<void>) => Promise<void>,
    private readonly alone: <T>(work: Work<T>) => Promise<T>,
  ) {
    this.lanes = Array.from(
      { length: laneCount },
      () => new Batcher((works) => this.runTogether(works), largestGroup),
    );
  }

  /** Works with the same `topic` keep to one lane, where they seldom meet another group's locks. */
  async run<T>(topic: string, work: Work<T>): Promise<T> {
    const lane = this.lanes[(topic.charCodeAt(topic.length - 1) || 0) % laneCount] as Batcher<Work<unknown>>;
    let result: T | undefined;
    try {
      await lane.add(async (member) => (result = await work(member)));
      return result as T;
    } catch (error) {
      // Any other failure may have come after the commit, and running again would store the work twice.
      if (error instanceof Disbanded) return this.alone(work);
      throw error;
    }
  }

  private async runTogether(works: Work<unknown>[]): Promise<void> {
    const progress = { isCommitting: false };
    try {
      await this.once(async (shared) => {
        shared.send(lockPatience);
        const holders = new Map<string, GroupMember>();
        const parts = works.map((work, place) => new GroupMember(shared, holders, place, work).done);
        // None may still be sending when the group is rolled back.
        await Promise.allSettled(parts);
        await Promise.all(parts);
        shared.sendAppended();
        await shared.settle();
        progress.isCommitting = true;
      });
    } catch (error) {
      // A database that does not answer would only make each member wait again.
      const isAway = error instanceof Failure && error.status === 503 && !sqlStateOf(error);
      throw progress.isCommitting || isAway ? error : new Disbanded();
    }
  }
}
