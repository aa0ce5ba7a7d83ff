import { levelOf } from './levels.js';
import { higherRisk, riskLevels } from './rule-set.js';
import type { RuleSet } from './rule-set.js';
import type { Score } from './score.js';

export const languages = ['en', 'sv'] as const;
export type Language = (typeof languages)[number];

/** The rows of the policy, from least to most urgent. */
export const urgencies = ['routine', ...riskLevels] as const;
export type Urgency = (typeof urgencies)[number];

export interface PolicyRow {
  nextSetWithinMinutes: number;
  /** How long an escalation of this urgency may go unanswered before it climbs. */
  acknowledgeWithinMinutes: number;
  advice: Record<Language, string>;
}

/** By type: how much further a red value must go, on its own side of normal, to raise an alarm again. */
export interface WorseningSteps {
  source?: string;
  whenLow?: Record<string, number>;
  whenHigh?: Record<string, number>;
}

export type ResponsePolicy = Record<Urgency, PolicyRow> & { worsening?: WorseningSteps };

export interface ClinicalResponse {
  nextSetWithinMinutes: number;
  advice: string;
}

/** A red score always calls for a physician, even in a rule set where it leaves the risk low. */
export function urgencyOf({ score, riskLevel, redScore }: Omit<Score, 'breakdown'>): Urgency {
  if (redScore) return higherRisk(riskLevel, 'low-medium');
  // A trigger can raise the risk of a set that has no points.
  return score === 0 && riskLevel === 'low' ? 'routine' : riskLevel;
}

export function responseTo(policy: ResponsePolicy, urgency: Urgency, language: Language): ClinicalResponse {
  const { nextSetWithinMinutes, advice } = policy[urgency];
  return { nextSetWithinMinutes, advice: advice[language] };
}

/** The response of the score's level, or else of the policy, with the score's notes after the advice. */
export function responseFor(
  ruleSet: RuleSet,
  score: Omit<Score, 'breakdown'>,
  policy: ResponsePolicy,
  language: Language,
): ClinicalResponse {
  const { nextSetWithinMinutes, advice } = levelOf(ruleSet, score.level) ?? policy[urgencyOf(score)];
  const sentences = [advice, ...(score.notes ?? [])];
  return { nextSetWithinMinutes, advice: sentences.map((each) => each[language]).join(' ') };
}
