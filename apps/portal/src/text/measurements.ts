// How measurements are written, from the catalogue and the rule set.
import {
  ageBandAt,
  catalogueEntries,
  choiceLabelOf,
  columnLabelOf,
  isSameUnit,
  parameterOf,
  unitOf,
} from '#scoring';
import type { MeasuredValue, Parameter, PlausibleRange, RuleSet } from '#scoring';
import { decimal } from './format.js';
import type { Text } from './language.js';

export function shown(type: string, value: MeasuredValue, text: Text, ruleSet?: RuleSet): string {
  // A code with capitals is what staff write on a chart. One without is an English word, so its label is shown.
  if (typeof value === 'string')
    return value === value.toLowerCase()
      ? (choiceLabelOf(type, value, text.language, ruleSet) ?? value)
      : value;
  if (typeof value === 'boolean') return value ? text.yes : text.no;
  const parameter = ruleSet && parameterOf(ruleSet, type);
  return decimal(value, parameter?.kind === 'number' ? parameter.precision : 0);
}

/** Some parameters are there only for a trigger or for the record, and a 0 beside them would look reassuring. */
export function givesPoints(parameter: Parameter): boolean {
  const scored =
    parameter.kind === 'choice' ? parameter.choices : parameter.tables.flatMap(({ bands }) => bands);
  return scored.some(({ score }) => score > 0);
}

export function ageBandLabel(
  ruleSet: RuleSet,
  ageMonths: number | undefined,
  text: Text,
): string | undefined {
  return ageBandAt(ruleSet, ageMonths)?.labels[text.language];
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
