// How measurements are written, from the catalogue and the rule set.
import { catalogueEntries, columnLabelOf, isSameUnit, parameterOf, unitOf } from '#scoring';
import type { MeasuredValue, PlausibleRange, RuleSet } from '#scoring';
import { decimal } from './format.js';
import type { Text } from './language.js';

export function shown(type: string, value: MeasuredValue, text: Text, ruleSet?: RuleSet): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? text.yes : text.no;
  const parameter = ruleSet && parameterOf(ruleSet, type);
  return decimal(value, parameter?.kind === 'number' ? parameter.precision : 0);
}

export function shownRange({ from, to, excludesFrom }: PlausibleRange): string {
  return `${excludesFrom ? '>' : ''}${decimal(from)}–${decimal(to)}`;
}

/** A scale has no unit, so its range says what the number means. */
export function unitOrScaleOf(type: string, ruleSet?: RuleSet): string | undefined {
  const range = catalogueEntries.get(type)?.range;
  return unitOf(type, ruleSet) ?? (range && shownRange(range));
}

export function hasUsualUnit(type: string, ruleSet?: RuleSet): boolean {
  return isSameUnit(unitOf(type, ruleSet) ?? '', unitOf(type) ?? '');
}

/** Staff know the usual units, so a short heading spells out only the others. */
export function headingOf(type: string, text: Text, ruleSet?: RuleSet): string {
  const unit = hasUsualUnit(type, ruleSet) ? undefined : unitOf(type, ruleSet);
  return columnLabelOf(type, text.language, ruleSet) + (unit ? ` (${unit})` : '');
}
