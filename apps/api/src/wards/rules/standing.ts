// How a patient stands: the risk to show, and when the next set is due. Times are milliseconds since 1970,
// so an interval is as long across a change of daylight saving time as on any other night.
import { higherRisk, urgencies, urgencyOf } from '#scoring';
import type { ResponsePolicy, RiskLevel, Spo2Scale, Urgency } from '#scoring';

/** What the rules need of an assessment that is not struck out. */
export interface SetSummary {
  measuredAt: number;
  isComplete: boolean;
  /** Of a partial set, the least that the total could be. */
  score: number;
  riskLevel: RiskLevel;
  redScore: boolean;
  ruleSet: string;
  /** Absent where the scale made no difference. */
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
  const partials = ordered.filter(
    ({ isComplete, measuredAt }) => !isComplete && measuredAt >= (latest?.measuredAt ?? -Infinity),
  );
  const counting = latest ? [latest, ...partials] : partials;

  const urgency = mostUrgent(...new Set(counting.map(urgencyOf)));
  const risk = counting.reduce<RiskLevel>((worst, { riskLevel }) => higherRisk(worst, riskLevel), 'low');
  const isRelaxed = !!schedule?.isOrdered && !hasRisen(urgency, complete, schedule);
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
    change: latest && previous?.ruleSet === latest.ruleSet ? latest.score - previous.score : null,
    partialAt: partials.at(-1)?.measuredAt,
    dueAt: Math.max(dueAt, pausedUntil ?? -Infinity),
    pausedUntil,
  };
}

/** Above the risk that the order was given for, or above any that the patient has had since. */
function hasRisen(urgency: Urgency, complete: SetSummary[], { setAt, urgencyWhenSet }: Schedule): boolean {
  const since = complete.filter(({ measuredAt }) => measuredAt >= setAt).map(urgencyOf);
  return [urgencyWhenSet, ...since].some((calmer) => rankOf(urgency) > rankOf(mostUrgent(calmer, 'low')));
}
