import type { Clock } from './clock.js';

/** A smaller step delays no timer by anything that matters. */
const smallestStepMs = 1000;
/** A second look finds what a transaction that was under way at the step has committed since. */
const quietRunsNeeded = 2;

/**
 * Wraps a job that looks for times in the future, which is too costly to do all the time. It runs after the clock has
 * been set back, and after a start, since that may have happened meanwhile. `mend` gives how many it found.
 */
export function afterClockSetBack(clock: Clock, mend: () => Promise<number>): () => Promise<void> {
  let quietRuns = 0;
  let lastOrigin = -Infinity;
  return async () => {
    const origin = clock.now() - performance.now();
    if (origin < lastOrigin - smallestStepMs) quietRuns = 0;
    lastOrigin = origin;
    if (quietRuns < quietRunsNeeded) quietRuns = (await mend()) > 0 ? 0 : quietRuns + 1;
  };
}
