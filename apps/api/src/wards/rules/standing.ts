// How a patient stands: the risk to show, and when the next set is due. Times are milliseconds since 1970,
// so an interval is as long across a change of daylight saving time as on any other night.
import { higherRisk, urgencies, urgencyOf } from '#scoring';
import type { ResponsePolicy, RiskLevel, Spo2Scale, Urgency } from '#scoring';

/** What the rules need of an assessment that is not struck out. */
export interface SetSummary {
  measuredAt: number;
  recordedAt: number;
  isComplete: boolean;
  /** Of a partial set, the least that the total could be. */
  score: number;
  riskLevel: RiskLevel;
  redScore: boolean;
  /** The types that scored 3. */
  redTypes?: string[];
  ruleSet: string;
  /** The scale that a NEWS2 from another system stated. */
  spo2Scale?: Spo2Scale;
}

export interface Schedule {
  setAt: number;
  /** The patient's urgency then. It is what the physician accepted. */
  urgencyWhenSet: Urgency;
  isOrdered: boolean;
  intervalMinutes?: number;
  pausedUntil?: number;
}

export interface Standing {
  /** The latest complete set. */
  latest?: SetSummary;
  riskLevel: RiskLevel | 'unknown';
  redScore: boolean;
  urgency: Urgency;
  /** The most points in the latest complete set or a partial one since. */
  points: number;
  redTypes: string[];
  /** In points since the complete set before, under the same rule set. */
  change: number | null;
  /** When a partial set was last taken, if no complete one has followed. */
  partialAt?: number;
  dueAt: number;
  pausedUntil?: number;
}

export const rankOf = (urgency: Urgency): number => urgencies.indexOf(urgency);
export const mostUrgent = (...all: Urgency[]): Urgency =>
  all.reduce((a, b) => (rankOf(b) > rankOf(a) ? b : a), 'routine');

/** Of two sets with one time the worse counts as the later, so that arrival order never decides. */
function byTime(a: SetSummary, b: SetSummary): number {
  const bySeverity =
    rankOf(urgencyOf(a)) - rankOf(urgencyOf(b)) ||
    a.score - b.score ||
    Number(a.redScore) - Number(b.redScore);
  return a.measuredAt - b.measuredAt || bySeverity || a.ruleSet.localeCompare(b.ruleSet);
}

/** `since` is when the watch began: a patient with no complete set is due from then. */
export function standingOf(
  sets: SetSummary[],
  policy: ResponsePolicy,
  since: number,
  schedule?: Schedule,
): Standing {
  const ordered = sets.toSorted(byTime);
  const complete = ordered.filter(({ isComplete }) => isComplete);
  const [latest, previous] = [complete.at(-1), complete.at(-2)];
  const counting = countingAmong(ordered);
  const urgency = urgencyOfAll(counting);
  const risk = counting.reduce<RiskLevel>((worst, { riskLevel }) => higherRisk(worst, riskLevel), 'low');
  const isRelaxed = !!schedule?.isOrdered && !hasRisen(counting, ordered, schedule);
  const pausedUntil = isRelaxed ? schedule.pausedUntil : undefined;

  const dueAfter = (set: SetSummary): number => {
    const usual = policy[urgencyOf(set)].nextSetWithinMinutes;
    const individual = schedule?.intervalMinutes ?? usual;
    return set.measuredAt + (isRelaxed ? individual : Math.min(usual, individual)) * 60_000;
  };
  const dueAt = counting.reduce(
    (earliest, set) => Math.min(earliest, dueAfter(set)),
    latest ? Infinity : since,
  );

  return {
    latest,
    // A partial set can show that the risk is raised, but never that it is low.
    riskLevel: latest || risk !== 'low' ? risk : 'unknown',
    redScore: counting.some(({ redScore }) => redScore),
    urgency,
    points: pointsOfAll(counting),
    redTypes: [...new Set(counting.flatMap(({ redTypes = [] }) => redTypes))].sort(),
    change: latest && previous?.ruleSet === latest.ruleSet ? latest.score - previous.score : null,
    partialAt: counting.findLast(({ isComplete }) => !isComplete)?.measuredAt,
    dueAt: Math.max(dueAt, pausedUntil ?? -Infinity),
    pausedUntil,
  };
}

/** The latest complete set, and the partial ones from its time on. */
function countingAmong(ordered: SetSummary[]): SetSummary[] {
  const latest = ordered.findLast(({ isComplete }) => isComplete);
  return ordered.filter(
    (set) => set === latest || (!set.isComplete && set.measuredAt >= (latest?.measuredAt ?? -Infinity)),
  );
}

const urgencyOfAll = (sets: SetSummary[]): Urgency => mostUrgent(...new Set(sets.map(urgencyOf)));
const pointsOfAll = (sets: SetSummary[]): number =>
  sets.reduce((most, { score }) => Math.max(most, score), 0);

/** Above the risk that the physician saw, what it turns out to have been then, or any that the patient has had since. */
function hasRisen(
  counting: SetSummary[],
  ordered: SetSummary[],
  { setAt, urgencyWhenSet }: Schedule,
): boolean {
  // A partial set that is entered afterwards must not widen the order.
  const before = ordered.filter(
    (set) => set.measuredAt <= setAt && (set.isComplete || set.recordedAt <= setAt),
  );
  const [urgency, then] = [urgencyOfAll(counting), urgencyOfAll(countingAmong(before))];
  // No risk is above high, so there the points must tell.
  if (urgency === 'high' && pointsOfAll(counting) > pointsOfAll(countingAmong(before))) return true;
  const since = ordered
    .filter(({ measuredAt, isComplete }) => isComplete && measuredAt > setAt)
    .map(urgencyOf);
  return [urgencyWhenSet, then, ...since].some(
    (calmer) => rankOf(urgency) > rankOf(mostUrgent(calmer, 'low')),
  );
}
