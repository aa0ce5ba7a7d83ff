import type { z } from 'zod';
import { exampleProblems } from './examples.js';
import { urgencies } from './response-policy.js';
import type { ResponsePolicy } from './response-policy.js';
import { problemsIn } from './rule-problems.js';
import { policyFile, ruleSetFile } from './rule-schema.js';
import type { RuleSetFile } from './rule-schema.js';
import { higherRisk, neverReached } from './rule-set.js';
import type { RiskLevel, RuleSet } from './rule-set.js';
import { readNumber } from './written-bands.js';

export class InvalidRules extends Error {
  constructor(readonly problems: string[]) {
    super(problems.join('; '));
  }
}

/** Checks the content of a rule-set file, and scores its examples. Throws {@link InvalidRules} with every problem found. */
export function parseRuleSet(json: unknown): RuleSet {
  const file = parse(ruleSetFile, json);
  refuse(problemsIn(file));
  const ruleSet = {
    ...file,
    parameters: file.parameters.map((each) => (each.kind === 'number' ? readNumber(each) : each)),
    risk: riskOf(file),
  };
  refuse(exampleProblems(ruleSet));
  return ruleSet;
}

/** Checks the content of a response-policy file. Throws {@link InvalidRules} with every problem found. */
export function parseResponsePolicy(json: unknown): ResponsePolicy {
  const policy = parse(policyFile, json);
  refuse(
    urgencies.flatMap((urgency, index) => {
      const calmer = urgencies[index - 1];
      return calmer && policy[urgency].nextSetWithinMinutes > policy[calmer].nextSetWithinMinutes
        ? [`${urgency} must not wait longer for the next set than ${calmer}`]
        : [];
    }),
  );
  return policy;
}

/** Every rule set has thresholds, for the programs that read them and know nothing of levels. */
function riskOf({ risk, levels = [] }: RuleSetFile): RuleSet['risk'] {
  if (risk && levels.length === 0) return risk;
  const totalFor = (least: RiskLevel): number =>
    levels.find(({ from, riskLevel }) => from !== undefined && higherRisk(riskLevel, least) === riskLevel)
      ?.from ?? neverReached;
  const [mediumFrom, highFrom] = [totalFor('medium'), totalFor('high')];
  if (risk && (risk.mediumFrom !== mediumFrom || risk.highFrom !== highFrom))
    refuse([`risk: by the levels, mediumFrom is ${mediumFrom} and highFrom is ${highFrom}`]);
  return risk ?? { mediumFrom, highFrom, redScoreFrom: neverReached, redScoreRisk: 'low' };
}

function parse<T>(schema: z.ZodType<T>, json: unknown): T {
  const { data, error } = schema.safeParse(json);
  if (error)
    throw new InvalidRules(
      error.issues.map(({ path, message }) => `${path.join('.') || 'file'}: ${message}`),
    );
  return data;
}

function refuse(problems: string[]): void {
  if (problems.length > 0) throw new InvalidRules(problems);
}
