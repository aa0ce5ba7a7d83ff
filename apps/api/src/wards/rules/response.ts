// What a risk calls for. A rule set with named levels says so itself, and the site's policy speaks for the rest.
import { levelOf } from '#scoring';
import type { PolicyRow, RuleSet, Urgency } from '#scoring';
import type { Rules } from '../../patients/plan.js';
import type { EscalationReason, ScoreLevel } from '../escalations/escalation.dto.js';

/** A finding or an escalation. */
export interface Graded {
  urgency: Urgency;
  ruleSet?: string;
  scoreLevel?: ScoreLevel;
}

export function scoreLevelOf(ruleSet: RuleSet | undefined, name: string | undefined): ScoreLevel | undefined {
  const level = ruleSet && levelOf(ruleSet, name);
  if (!level) return undefined;
  const isEmergency = !!ruleSet.levels?.slice(0, level.rank).some(({ riskLevel }) => riskLevel === 'high');
  return { name: level.name, rank: level.rank, isEmergency };
}

/** The least urgency that each of these gives an alarm, whatever the score. */
export const urgencyByReason = {
  concern: 'low-medium',
  // A pressure or a saturation that cannot be measured may be one that is very low.
  unobtainable: 'medium',
  // NEWS2 gives new confusion and a coma the same 3 points.
  unresponsive: 'high',
} satisfies Partial<Record<EscalationReason, Urgency>>;

export function responseOf(
  { urgency, ruleSet: id, scoreLevel, reasons = [] }: Graded & { reasons?: EscalationReason[] },
  { ruleSets, policy }: Rules,
): PolicyRow {
  const ruleSet = scoreLevel && ruleSets.find((each) => each.id === id);
  const level = ruleSet && levelOf(ruleSet, scoreLevel.name);
  if (!level) return policy[urgency];
  // A level may allow longer than the policy does. A child who reaches it must not lose the shorter wait by that.
  const waits = Object.entries(urgencyByReason)
    .filter(([reason]) => reasons.includes(reason as EscalationReason))
    .map(([, least]) => policy[least].acknowledgeWithinMinutes);
  return { ...level, acknowledgeWithinMinutes: Math.min(level.acknowledgeWithinMinutes, ...waits) };
}

/** Two named levels may share a risk, and then only this tells that one is worse. */
export const highestLevelIn = (...all: Pick<Graded, 'scoreLevel'>[]): number =>
  Math.max(0, ...all.map(({ scoreLevel }) => scoreLevel?.rank ?? 0));
