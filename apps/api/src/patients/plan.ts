// What has been ordered for a patient's monitoring, and how much of it holds at a given time.
import { news2, parameterOf } from '#scoring';
import type { ResponsePolicy, RuleSet, Spo2Scale, Urgency } from '#scoring';
import type { Author } from '../record/author.js';
import { longestGapMs } from './stay.js';
import type { Stay } from './stay.js';

export interface PlanSettings {
  ruleSet: string;
  spo2Scale: Spo2Scale;
  intervalMinutes: number | null;
  pausedUntil: string | null;
  orderedBy: string | null;
  reason: string | null;
}

/** One version of the plan, as it was ordered. */
export interface Plan extends PlanSettings {
  id: string;
  setAt: string;
  setBy: Author;
  urgencyWhenSet: Urgency;
  /** The stay that it was ordered in. Release 0.1.0 did not store it. */
  encounterId?: string;
  /** False when `ruleSet` is only the default. Release 0.1.0 did not store it. */
  namesRuleSet?: boolean;
  /** Set when it is no order, but the stricter of two plans after a merge or an unmerge. It relaxes nothing. */
  isCombined?: true;
  /** The merge that made it, and whose unmerge takes it away. */
  mergeId?: string;
}

export interface PlanInForce extends PlanSettings {
  namesRuleSet: boolean;
  /** Set while a physician's order may make sets due later than the response policy does. */
  relaxation?: { since: number; urgencyWhenSet: Urgency };
}

export const defaultPlan: PlanInForce = {
  ruleSet: news2.id,
  namesRuleSet: false,
  spo2Scale: 1,
  intervalMinutes: null,
  pausedUntil: null,
  orderedBy: null,
  reason: null,
};

export interface Rules {
  policy: ResponsePolicy;
  ruleSets: RuleSet[];
}

/**
 * What loosens the monitoring ends when the patient leaves the ward, and scale 2 ends at discharge.
 * What tightens it goes on for as long as one stay follows another within 12 hours.
 */
export function planInForce(
  { plans, stays }: { plans: Plan[]; stays: Stay[] },
  time: number,
  { policy, ruleSets }: Rules,
): PlanInForce {
  // A set from before a merge must not be scored by a plan that was ordered for the other record.
  const plan =
    plans.find(({ isCombined, setAt }) => isCombined && Date.parse(setAt) > time) ??
    plans.findLast(({ setAt }) => Date.parse(setAt) <= time);
  if (!plan) return defaultPlan;

  const setAt = Date.parse(plan.setAt);
  const [stay, ...laterStays] = staysFrom(plan, stays);
  if (time > endOfCare(stay, laterStays)) return defaultPlan;
  const isDischarged = !!stay?.end && stay.end.at <= time;
  const hasLeftWard = isDischarged || !!stay?.moves.some(({ at }) => at >= setAt && at <= time);

  const { ruleSet, spo2Scale, intervalMinutes, pausedUntil, orderedBy, reason, urgencyWhenSet } = plan;
  const namesRuleSet = plan.namesRuleSet ?? ruleSet !== news2.id;
  if (!hasLeftWard) {
    const mayRelax = !plan.isCombined && orderedBy !== null && (intervalMinutes ?? pausedUntil) !== null;
    const relaxation = mayRelax ? { since: setAt, urgencyWhenSet } : undefined;
    return { ruleSet, namesRuleSet, spo2Scale, intervalMinutes, pausedUntil, orderedBy, reason, relaxation };
  }

  const keepsRuleSet = namesRuleSet && !measuresLess(ruleSets.find(({ id }) => id === ruleSet));
  const keepsScale = spo2Scale === 2 && !isDischarged;
  const keepsInterval = (intervalMinutes ?? Infinity) <= policy[urgencyWhenSet].nextSetWithinMinutes;
  if (!keepsRuleSet && !keepsScale && !keepsInterval) return defaultPlan;
  return {
    ruleSet: keepsRuleSet ? ruleSet : news2.id,
    namesRuleSet: keepsRuleSet,
    spo2Scale: keepsScale ? 2 : 1,
    intervalMinutes: keepsInterval ? intervalMinutes : null,
    pausedUntil: null,
    orderedBy,
    reason,
  };
}

/** The stay that a plan was ordered for, and those after it. One that is ordered between stays is for the next. */
function staysFrom({ encounterId, setAt }: Plan, stays: Stay[]): Stay[] {
  const index = stays.findIndex((stay) =>
    encounterId ? stay.encounterId === encounterId : (stay.end?.recordedAt ?? Infinity) >= Date.parse(setAt),
  );
  return index < 0 ? [] : stays.slice(index);
}

/** Twelve hours after the last of the stays that follow each other without a longer gap. */
function endOfCare(first: Stay | undefined, later: Stay[]): number {
  let end = (first?.end?.at ?? Infinity) + longestGapMs;
  for (const stay of later) {
    if (stay.since > end) break;
    end = Math.max(end, (stay.end?.at ?? Infinity) + longestGapMs);
  }
  return end;
}

/** A rule set loosens when it takes only some of NEWS2's vital signs and nothing of its own, as `news-lite` does. */
function measuresLess(ruleSet: RuleSet | undefined): boolean {
  if (!ruleSet) return true;
  const { parameters } = ruleSet;
  return (
    parameters.length < news2.parameters.length && parameters.every(({ type }) => parameterOf(news2, type))
  );
}
