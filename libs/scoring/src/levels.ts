// Named levels, and the triggers that set them without points.
import { choiceOf } from './measurement.js';
import { scoredValueOf } from './rounding.js';
import { parameterOf, riskLevels } from './rule-set.js';
import type { Level, MeasuredValue, RiskLevel, RuleSet, Trigger } from './rule-set.js';

export interface RankedLevel extends Level {
  /** From 0, rising with urgency. */
  rank: number;
}

export function levelOf({ levels = [] }: RuleSet, name: string | undefined): RankedLevel | undefined {
  const rank = levels.findIndex((level) => level.name === name);
  const level = levels[rank];
  return level && { ...level, rank };
}

export function triggeredBy(
  ruleSet: RuleSet,
  items: readonly { type: string; value?: MeasuredValue }[],
): Trigger[] {
  return (ruleSet.triggers ?? []).filter((trigger) =>
    items.some(
      ({ type, value }) => type === trigger.type && value !== undefined && fires(trigger, value, ruleSet),
    ),
  );
}

function fires(
  { type, values, from = -Infinity, below = Infinity }: Trigger,
  value: MeasuredValue,
  ruleSet: RuleSet,
): boolean {
  const parameter = parameterOf(ruleSet, type);
  if (parameter?.kind === 'choice') {
    const choice = choiceOf(parameter, value);
    return !!choice && !!values?.includes(choice.value);
  }
  if (!parameter || typeof value !== 'number') return false;
  const scoredAs = scoredValueOf(parameter, value);
  return scoredAs >= from && scoredAs < below;
}

/** The most urgent of the levels that the total, the triggers and the risk of a red score call for. */
export function levelReached(
  levels: Level[],
  score: number,
  triggered: Trigger[],
  leastRisk: RiskLevel,
): Level | undefined {
  const byRisk = levels.find(
    ({ riskLevel }) => riskLevels.indexOf(riskLevel) >= riskLevels.indexOf(leastRisk),
  );
  return levels.findLast(
    (level) =>
      level === byRisk ||
      score >= (level.from ?? Infinity) ||
      triggered.some((trigger) => trigger.level === level.name),
  );
}
