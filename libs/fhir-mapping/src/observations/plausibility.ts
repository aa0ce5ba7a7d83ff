import { news2, parameterOf, scoreMeasurement } from '#scoring';

/** Measurements that are stored with a set and not scored. */
export const unscoredTypes = ['DBP', 'O2_FLOW', 'PAIN'];

const unscoredRanges: Partial<Record<string, [text: string, holds: (value: number) => boolean]>> = {
  DBP: ['0–250', (value) => value >= 0 && value <= 250],
  // A flow of 0 would score two points for a patient on air.
  O2_FLOW: ['above 0, up to 100', (value) => value > 0 && value <= 100],
  PAIN: ['a whole number, 0–10', (value) => Number.isInteger(value) && value >= 0 && value <= 10],
  NEWS2: ['a whole number, 0–20', (value) => Number.isInteger(value) && value >= 0 && value <= 20],
};

/** Why a value cannot be true, if so. Vital signs go by the ranges of `news2`. */
export function implausibility(type: string, value: number): string | undefined {
  const parameter = parameterOf(news2, type);
  if (parameter) {
    const scored = scoreMeasurement(parameter, value, {});
    return 'message' in scored ? scored.message : undefined;
  }
  const [range, holds] = unscoredRanges[type] ?? [];
  return !range || holds?.(value)
    ? undefined
    : `${type} value ${value} is outside the valid range (${range})`;
}
