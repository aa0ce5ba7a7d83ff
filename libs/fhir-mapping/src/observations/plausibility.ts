import { catalogueEntries, news2, parameterOf, scoreMeasurement } from '#scoring';
import type { PlausibleRange } from '#scoring';

/** Measurements that are stored with a set and not scored. */
export const unscoredTypes: string[] = [...catalogueEntries].flatMap(([type, { range }]) =>
  range ? [type] : [],
);

const news2Totals: PlausibleRange = { from: 0, to: 20, wholeNumbers: true };

/** Why a value cannot be true, if so. Vital signs go by the ranges of `news2`. */
export function implausibility(type: string, value: number): string | undefined {
  const parameter = parameterOf(news2, type);
  if (parameter) {
    const scored = scoreMeasurement(parameter, value, {});
    return 'message' in scored ? scored.message : undefined;
  }
  const range = type === 'NEWS2' ? news2Totals : catalogueEntries.get(type)?.range;
  return !range || isWithin(range, value)
    ? undefined
    : `${type} value ${value} is outside the valid range (${inWords(range)})`;
}

function isWithin({ from, to, excludesFrom, wholeNumbers }: PlausibleRange, value: number): boolean {
  return (
    (excludesFrom ? value > from : value >= from) && value <= to && (!wholeNumbers || Number.isInteger(value))
  );
}

function inWords({ from, to, excludesFrom, wholeNumbers }: PlausibleRange): string {
  const span = excludesFrom ? `above ${from}, up to ${to}` : `${from}–${to}`;
  return wholeNumbers ? `a whole number, ${span}` : span;
}
