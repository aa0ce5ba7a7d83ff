// What a risk calls for. A rule set with named levels says so itself, and the site's policy speaks for the rest.
import { levelOf } from '#scoring';
import type { PolicyRow, RuleSet, Urgency } from '#scoring';
import type { Rules } from '../../patients/plan.js';
import type { ScoreLevel } from '../escalations/escalation.dto.js';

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

export function responseOf({ urgency, ruleSet: id, scoreLevel }: Graded, rules: Rules): PolicyRow {
  const ruleSet = scoreLevel && rules.ruleSets.find((each) => each.id === id);
  return (ruleSet && levelOf(ruleSet, scoreLevel.name)) ?? rules.policy[urgency];
}

/** Two named levels may share a risk, and then only this tells that one is worse. */
export const highestLevelIn = (...all: Pick<Graded, 'scoreLevel'>[]): number =>
  Math.max(0, ...all.map(({ scoreLevel }) => scoreLevel?.rank ?? 0));
