// How the points of single parameters make a total.
import { typeReplacedBy } from './replacements.js';
import { parameterOf } from './rule-set.js';
import type { ParameterGroup, RuleSet } from './rule-set.js';

/**
 * Within a group only the highest part counts. The same goes for a choice and the amount that replaces it, which can
 * both have points when they were scored apart.
 */
export function sumOf(ruleSet: RuleSet, items: readonly { type: string; score: number }[]): number {
  const hasAmount = items.some(({ type, score }) => score > 0 && typeReplacedBy(parameterOf(ruleSet, type)));
  if (!ruleSet.groups && !hasAmount) return items.reduce((sum, { score }) => sum + score, 0);

  const highest = new Map<ParameterGroup | string, number>();
  for (const { type, score } of items) {
    const group = ruleSet.groups?.find(({ types }) => types.includes(type));
    const counted = group ?? typeReplacedBy(parameterOf(ruleSet, type)) ?? type;
    highest.set(counted, Math.max(score, highest.get(counted) ?? 0));
  }
  return [...highest.values()].reduce((sum, score) => sum + score, 0);
}
