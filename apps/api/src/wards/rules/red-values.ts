// A value that already has the most points can get far worse without changing the score. These rules notice that.
import {
  ageBandAt,
  defaultWorseningSteps,
  isOnOxygen,
  isSameUnit,
  news2,
  parameterOf,
  tablesFor,
} from '#scoring';
import type { MeasuredValue, NumberParameter, RuleSet, WorseningSteps } from '#scoring';
import { countsAtOf } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import { setsLevel } from './risk-state.js';

export interface RedValue {
  type: string;
  value: MeasuredValue;
  score: number;
  /** For a number: its unit, and which side of normal it is on. */
  unit?: string;
  side?: 'whenLow' | 'whenHigh';
}

/** From best to worst. Any other value, such as a child's `asleep`, is no worse than alert. */
const consciousness: MeasuredValue[] = ['A', 'C', 'V', 'P', 'U'];

export const isLessConscious = (value: MeasuredValue | undefined, than: MeasuredValue): boolean =>
  consciousness.indexOf(value ?? 'A') > consciousness.indexOf(than);

export const consciousnessIn = (
  values: { type: string; value: MeasuredValue }[],
): MeasuredValue | undefined => values.find(({ type }) => type === 'ACVPU')?.value;

/** A chart with no red score of its own, such as a child's, has red values too: by NEWS2's 3 points, or by a level. */
export function redValuesOf(set: VitalSet, ruleSets: RuleSet[]): RedValue[] {
  const ruleSet = ruleSets.find(({ id }) => id === set.ruleSet) ?? news2;
  const redFrom = Math.min(ruleSet.risk.redScoreFrom, news2.risk.redScoreFrom);
  return set.breakdown
    .filter((item) => item.score >= redFrom || setsLevel(item, ruleSet))
    .map(({ type, value, scoredAs, score }) => {
      const parameter = parameterOf(ruleSet, type);
      if (parameter?.kind !== 'number' || typeof value !== 'number') return { type, value, score };
      const side = (scoredAs ?? value) > normalStartOf(parameter, set, ruleSet) ? 'whenHigh' : 'whenLow';
      return { type, value: scoredAs ?? value, score, unit: parameter.unit, side };
    });
}

/** Where the band with the fewest points begins. */
function normalStartOf(parameter: NumberParameter, set: VitalSet, ruleSet: RuleSet): number {
  const [table] = tablesFor(parameter, {
    spo2Scale: set.spo2Scale,
    oxygen: isOnOxygen(set.breakdown, ruleSet),
    ageBand: ageBandAt(ruleSet, set.ageMonths)?.id,
  });
  return table?.bands.toSorted((a, b) => a.score - b.score)[0]?.above ?? -Infinity;
}

/** A swing from one side of normal to the other is worse too, whatever its size. */
function hasWorsened(earlier: RedValue, later: RedValue, steps: WorseningSteps = {}): boolean {
  const { type, value, score, unit = '', side } = later;
  if (score > earlier.score || side !== earlier.side || !isSameUnit(unit, earlier.unit ?? '')) return true;
  if (!side) return type === 'ACVPU' && isLessConscious(value, earlier.value);

  const step = steps[side]?.[type] ?? defaultWorseningSteps[side]?.[type] ?? Infinity;
  const rise = Number(value) - Number(earlier.value);
  // In binary, 35.0 - 34.5 need not come out as exactly 0.5.
  return Number((side === 'whenHigh' ? rise : -rise).toFixed(6)) >= step;
}

/** Whether any of the later values has worsened from the earlier one of its type. */
export function hasAnyWorsened(earlier: RedValue[], later: RedValue[], steps?: WorseningSteps): boolean {
  return later.some((red) => earlier.some((each) => each.type === red.type && hasWorsened(each, red, steps)));
}

/** The red values of the latest of these sets to measure each type. */
export function latestRedValuesOf(sets: VitalSet[], ruleSets: RuleSet[]): RedValue[] {
  return sets
    .toSorted((a, b) => countsAtOf(a) - countsAtOf(b))
    .reduce<RedValue[]>(
      (earlier, set) => [
        ...earlier.filter(({ type }) => !set.breakdown.some((each) => each.type === type)),
        ...redValuesOf(set, ruleSets),
      ],
      [],
    );
}
