// A set can say that somebody is worried in two ways: by a plain yes, and by a chart's own question, which has levels.
import { triggeredBy } from './levels.js';
import type { Fault, Measurement } from './measurement.js';
import type { RuleSet } from './rule-set.js';

export function statesConcern(ruleSet: RuleSet, measurements: readonly Measurement[]): boolean {
  return triggeredBy(ruleSet, measurements).some(({ isConcern }) => isConcern);
}

/** The answer that a plain yes stands for, where the chart asks the question and it was left out. */
export function impliedConcern(
  { plainConcern }: RuleSet,
  measurements: readonly Measurement[],
): Measurement[] {
  return plainConcern && !measurements.some(({ type }) => type === plainConcern.type) ? [plainConcern] : [];
}

/** For a set with a plain yes: the chart's question must not be answered with no. */
export function concernFaults(ruleSet: RuleSet, measurements: readonly Measurement[]): Fault[] {
  const answer = measurements.find(({ type }) => type === ruleSet.plainConcern?.type);
  if (!answer || statesConcern(ruleSet, measurements)) return [];
  const message = `${answer.type} value ${String(answer.value)} contradicts concern true`;
  return [{ reason: 'implausible', ...answer, message }];
}
