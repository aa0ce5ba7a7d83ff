// Which Observation holds which value of a set.
import {
  catalogueEntries,
  isOnOxygen,
  isSameUnit,
  parameterOf,
  saysWhetherOnOxygen,
  validRange,
} from '#scoring';
import type { MeasuredValue, Measurement, RuleSet } from '#scoring';
import { siteKindOf, vitalSignKinds } from './kinds.js';
import type { ObservationKind } from './kinds.js';
import { implausibility } from './plausibility.js';

export interface Layout {
  /** The values that get an Observation of their own, in the order in which they are stored. */
  own: { kind: ObservationKind; value: MeasuredValue }[];
  /** The values that the blood pressure and the saturation carry. */
  diastolic?: MeasuredValue;
  flow?: MeasuredValue;
  onOxygen?: boolean;
}

/** Without a rule set, values are taken to be in the catalogue's units, and other types get no place. */
export function layoutOf(measurements: readonly Measurement[], ruleSet?: RuleSet): Layout {
  const unplaced = new Map(measurements.map(({ type, value }) => [type, value]));
  const standardValue = (type: string): MeasuredValue | undefined => {
    const value = unplaced.get(type);
    return value !== undefined && (!ruleSet || fitsProfile(type, value, ruleSet)) ? value : undefined;
  };
  const take = (type: string): MeasuredValue | undefined => {
    const value = standardValue(type);
    if (value !== undefined) unplaced.delete(type);
    return value;
  };

  const layout: Layout = { own: [] };
  const systolic = standardValue('SBP');
  if (systolic !== undefined && (!ruleSet || Number(unplaced.get('DBP')) <= Number(systolic)))
    layout.diastolic = take('DBP');
  if (standardValue('SPO2') !== undefined) {
    // A caller that names no rule set finds a flow with no OXYGEN under its own key, as in 0.1.0.
    const evidence = ruleSet ? measurements : measurements.filter(({ type }) => saysWhetherOnOxygen(type));
    layout.onOxygen = isOnOxygen(evidence, ruleSet);
    if (layout.onOxygen) layout.flow = take('O2_FLOW');
    if (unplaced.get('OXYGEN') === layout.onOxygen) unplaced.delete('OXYGEN');
  }

  for (const kind of vitalSignKinds) {
    const value = take(kind.type);
    if (value !== undefined) layout.own.push({ kind, value });
  }
  if (ruleSet) for (const [type, value] of unplaced) layout.own.push({ kind: siteKindOf(type), value });
  return layout;
}

/** The keys of `observationsOf`, in its order, without the cost of making the Observations. */
export function observationTypesOf(measurements: readonly Measurement[], ruleSet?: RuleSet): string[] {
  return layoutOf(measurements, ruleSet).own.map(({ kind }) => kind.type);
}

/** Whether the profile of a catalogued type can hold the value, and would give it the meaning that it has. */
function fitsProfile(type: string, value: MeasuredValue, ruleSet: RuleSet): boolean {
  const { choices, unit, range } = catalogueEntries.get(type) ?? {};
  if (choices) return typeof value === 'string' && value in choices;
  if (typeof value !== 'number' || implausibility(type, value)) return false;

  const parameter = parameterOf(ruleSet, type);
  if (parameter?.kind !== 'number') return true;
  // A scale has no unit and is known by its end: pain 7 of 100 is not pain 7 of 10.
  return unit ? isSameUnit(parameter.unit, unit.display) : validRange(parameter).to === range?.to;
}
