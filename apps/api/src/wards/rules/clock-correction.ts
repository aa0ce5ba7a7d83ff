// What becomes of the times that a clock stamped while it ran ahead, once it has been put right.
// Nobody knows when those things really happened, only that it was before now, and in which order.
import type { Plan, Rules } from '../../patients/plan.js';
import type { Stay } from '../../patients/stay.js';
import { isoOf } from '../../platform/time.js';
import type { RedRun } from '../../vitals/readings/reading.js';
import { arrivalOf, countsAtOf } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { responseOf } from './response.js';

/** Everything about one patient whose time the rules go by. */
export interface Timeline {
  sets: VitalSet[];
  stays: Stay[];
  plans: Plan[];
  escalations: Escalation[];
  redRuns: RedRun[];
  setsDoubtedAt?: number;
}

type Mapping = (time: number) => number;

/** Gives each of `times` the latest time before `now` that keeps them all in their order. */
export function intoPast(times: number[], now: number): Mapping {
  const moved = new Map<number, number>();
  let next = now;
  for (const time of [...new Set(times)].filter(Number.isFinite).sort((a, b) => b - a)) {
    next = Math.min(time, next - 1);
    moved.set(time, next);
  }
  return (time) => moved.get(time) ?? time;
}

/** The timeline with nothing in the future but deadlines, and those no further away than a new one would be. */
export function correctedTimeline(timeline: Timeline, rules: Rules, now: number): Timeline {
  const times: number[] = [];
  withTimes(timeline, (time) => {
    times.push(time);
    return time;
  });
  const corrected = withTimes(timeline, intoPast(times, now));
  return {
    ...corrected,
    escalations: corrected.escalations.map((each) => withDeadlineInReach(each, rules, now)),
  };
}

function withDeadlineInReach(escalation: Escalation, rules: Rules, now: number): Escalation {
  const latest = isoOf(now + responseOf(escalation, rules).acknowledgeWithinMinutes * 60_000);
  const { acknowledgeBy } = escalation;
  return acknowledgeBy && acknowledgeBy > latest ? { ...escalation, acknowledgeBy: latest } : escalation;
}

function withTimes(timeline: Timeline, map: Mapping): Timeline {
  const { sets, stays, plans, escalations, redRuns, setsDoubtedAt } = timeline;
  const mapIso = (time: string): string => isoOf(map(Date.parse(time)));
  return {
    sets: sets.map((set) => setWithTimes(set, map)),
    stays: stays.map((stay) => ({
      ...stay,
      since: map(stay.since),
      moves: stay.moves.map((move) => ({ ...move, at: map(move.at) })),
      ...(stay.end && { end: { at: map(stay.end.at), recordedAt: map(stay.end.recordedAt) } }),
    })),
    plans: plans.map((plan) => ({ ...plan, setAt: mapIso(plan.setAt) })),
    escalations: escalations.map((escalation) => ({
      ...escalation,
      openedAt: mapIso(escalation.openedAt),
      acknowledgedAt: escalation.acknowledgedAt && mapIso(escalation.acknowledgedAt),
      closedAt: escalation.closedAt && mapIso(escalation.closedAt),
      steps: escalation.steps.map((step) => ({ ...step, at: mapIso(step.at) })),
    })),
    redRuns: redRuns.map((run) => ({ ...run, since: map(run.since), until: map(run.until) })),
    setsDoubtedAt: setsDoubtedAt === undefined ? undefined : map(setsDoubtedAt),
  };
}

/** `measuredAt` and `recordedAt` stay as they were stamped, since the Observations and the audit log have them too. */
function setWithTimes(set: VitalSet, map: Mapping): VitalSet {
  const [countsAt, arrival] = [map(countsAtOf(set)), map(arrivalOf(set))];
  return arrival < arrivalOf(set) ? { ...set, countsAt: isoOf(countsAt), arrivedBy: isoOf(arrival) } : set;
}
