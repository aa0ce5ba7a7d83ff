import type { Escalation } from '../escalations/escalation.dto.js';
import { waitsIn } from '../rules/escalation.js';
import type { Quality } from './board.dto.js';
import type { SetCounts } from './quality.repository.js';

const share = (part: number, whole: number): number | null =>
  whole === 0 ? null : Math.round((part / whole) * 1000) / 1000;

export function qualityOf(
  { sets, complete, timed, onTime, missed }: SetCounts,
  escalations: Escalation[],
  overdueSince: string[],
  from: Date,
  to: Date,
): Quality {
  const stillDue = overdueSince.filter((dueAt) => dueAt >= from.toISOString() && dueAt < to.toISOString());
  const waits = escalations.flatMap(waitsIn).sort((a, b) => a - b);
  /** By nearest rank, so that each figure is a wait that happened. */
  const minutesAt = (quantile: number): number | null => {
    const wait = waits[Math.ceil(quantile * waits.length) - 1];
    return wait === undefined ? null : Math.round(wait / 600) / 100;
  };
  return {
    from: from.toISOString(),
    to: to.toISOString(),
    sets,
    onTimeShare: share(onTime, timed + missed + stillDue.length),
    completeShare: share(complete, sets),
    overdueNow: overdueSince.length,
    escalations: escalations.length,
    unacknowledged: escalations.filter(({ status }) => status === 'open').length,
    climbed: escalations.filter(({ level }) => level > 1).length,
    acknowledgements: {
      count: waits.length,
      medianMinutes: minutesAt(0.5),
      ninetiethPercentileMinutes: minutesAt(0.9),
      longestMinutes: minutesAt(1),
    },
  };
}
