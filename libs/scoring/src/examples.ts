import type { Example, RuleSet } from './rule-set.js';
import { scoreSet } from './score.js';

/** Where a rule set does not score its own examples as they expect. */
export function exampleProblems(ruleSet: RuleSet): string[] {
  return (ruleSet.examples ?? []).flatMap((example, index) =>
    problemsOf(example, ruleSet).map((problem) => `examples.${index} (${example.name}): ${problem}`),
  );
}

function problemsOf(
  { values, ageMonths, spo2Scale, unobtainable, skipped, expect }: Example,
  ruleSet: RuleSet,
): string[] {
  const measurements = Object.entries(values).map(([type, value]) => ({ type, value }));
  const scored = scoreSet(ruleSet, measurements, {
    ageMonths,
    spo2Scale,
    unobtainable,
    skipped,
    excused: unobtainable,
  });
  if (!scored.ok) return scored.faults.map(({ message }) => message);
  return (['score', 'level', 'riskLevel'] as const)
    .filter((field) => expect[field] !== undefined && expect[field] !== scored.result[field])
    .map(
      (field) =>
        `it expects the ${field} ${String(expect[field])}, and the rules give ${scored.result[field] ?? 'no level'}`,
    );
}
