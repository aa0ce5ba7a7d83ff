// Sorts what was measured into scored, unscored and missing, and scores it.
import { implausibility, unscoredTypes } from '#fhir-mapping';
import {
  concernFaults,
  impliedConcern,
  isMalformed,
  isOnOxygen,
  isRequired,
  isSameUnit,
  news2,
  normalizeCode,
  oxygenTypeOf,
  oxygenValueOf,
  parameterOf,
  scoreSet,
  statesConcern,
} from '#scoring';
import type { Fault, Measurement, RuleSet, ScoreResult, Spo2Scale } from '#scoring';
import { skippedIn, unobtainableIn } from './vital-set.js';
import type { Missing, NewSet } from './vital-set.js';

export interface ScoredSet {
  measurements: Measurement[];
  unscored: Measurement[];
  missing: Missing[];
  /** The rule set's types that the total lacks, declared missing or not. */
  absent: string[];
  /** Whether somebody is worried, by the set's own flag or by the chart's questions. */
  concern: boolean;
  /** With the faults of all of them. */
  scored: ScoreResult;
}

export function scoreNewSet(
  set: NewSet,
  ruleSet: RuleSet,
  spo2Scale: Spo2Scale,
  ageMonths?: number,
): ScoredSet {
  const given = measurementsFor(set, ruleSet).map(({ type, value }) => ({
    type: normalizeCode(type),
    value,
  }));
  // A correction must not add an answer that nobody gave to a set from before the chart asked for it.
  const isNewConcern = !!set.concern && !set.replaces;
  const implied = [...impliedOxygen(given, ruleSet), ...(isNewConcern ? impliedConcern(ruleSet, given) : [])];
  const sent = [...given, ...implied];
  const missing = (set.missing ?? [])
    .map(({ type, reason }) => ({ type: normalizeCode(type), reason }))
    .filter(({ type }) => !implied.some((each) => each.type === type));

  const isUnscored = ({ type }: Measurement): boolean =>
    unscoredTypes.includes(type) && !parameterOf(ruleSet, type);
  const isOnAir =
    isOnOxygen(
      sent.filter(({ type }) => type === 'OXYGEN'),
      ruleSet,
    ) === false;
  const measurements = sent.filter((each) => !isUnscored(each));
  // A flow of 0 on air says nothing more.
  const unscored = sent.filter(
    (each) => isUnscored(each) && !(isOnAir && each.type === 'O2_FLOW' && each.value === 0),
  );

  const skipped = skippedIn(missing);
  const absent = (
    set.isLoose ? ruleSet.parameters.filter((each) => isRequired(each) && !valueOf(each.type, sent)) : missing
  )
    .map(({ type }) => type)
    .filter((type) => !skipped.includes(type));
  const scored = scoreSet(ruleSet, measurements, {
    spo2Scale,
    ageMonths,
    excused: absent,
    unobtainable: unobtainableIn(missing),
    skipped,
  });
  const faults = [
    ...(scored.ok ? [] : scored.faults),
    ...unscored.flatMap((each, index) => unscoredFault(each, unscored.slice(0, index), sent) ?? []),
    ...(isOnAir ? flowFaults(sent) : []),
    ...(isNewConcern && scored.ok ? concernFaults(ruleSet, sent) : []),
    ...missing.flatMap(
      ({ type }, index) => missingFault(type, [...sent, ...missing.slice(0, index)], ruleSet) ?? [],
    ),
  ];
  const malformed = faults.filter(isMalformed);
  return {
    measurements,
    unscored,
    missing,
    absent,
    concern: !!set.concern || statesConcern(ruleSet, sent),
    scored: faults.length === 0 ? scored : { ok: false, faults: malformed.length > 0 ? malformed : faults },
  };
}

/**
 * A loose vital sign must reach the board whatever the plan measures. It is scored by the plan's rule set if that
 * can, else by NEWS2, else by the site's rule set that has it.
 */
export function ruleSetForLoose(
  set: NewSet,
  planned: RuleSet,
  all: RuleSet[],
  ageFor: (ruleSet: RuleSet) => number | undefined,
): RuleSet | undefined {
  const { units = {} } = set;
  const knows = (ruleSet: RuleSet): boolean =>
    measurementsFor(set, ruleSet).every(({ type }, _, measurements) => {
      const [parameter, unit] = [parameterOf(ruleSet, type), units[type]];
      if (!parameter) return unscoredTypes.includes(type) && measurements.length > 1;
      return parameter.kind === 'choice' || unit === undefined || isSameUnit(parameter.unit, unit);
    });
  const candidates = [...new Set([planned, news2, ...all])].filter(knows);
  return (
    candidates.find((ruleSet) => scoreNewSet(set, ruleSet, 1, ageFor(ruleSet)).scored.ok) ?? candidates[0]
  );
}

/**
 * A loose yes or no for oxygen names no device. Where the rule set asks for one, a flow scores by itself, and oxygen
 * with no flow counts as the device with the fewest points.
 */
function measurementsFor({ measurements, isLoose }: NewSet, ruleSet: RuleSet): Measurement[] {
  const oxygen = valueOf('OXYGEN', measurements);
  if (!isLoose || !oxygen || oxygenTypeOf(ruleSet) !== 'O2_DEVICE') return measurements;
  const rest = measurements.filter((each) => each !== oxygen);
  const device = oxygen.value === true && !rest.some(hasFlow) ? oxygenValueOf(ruleSet) : undefined;
  return device === undefined ? rest : [...rest, { type: 'O2_DEVICE', value: device }];
}

const valueOf = (type: string, measurements: Measurement[]): Measurement | undefined =>
  measurements.find((each) => each.type === type);

const hasFlow = ({ type, value }: Measurement): boolean =>
  type === 'O2_FLOW' && typeof value === 'number' && value > 0;

/** A flow above 0 is oxygen, also when nobody ticked the box. */
function impliedOxygen(measurements: Measurement[], ruleSet: RuleSet): Measurement[] {
  if (!measurements.some(hasFlow) || valueOf('OXYGEN', measurements) || !parameterOf(ruleSet, 'OXYGEN'))
    return [];
  const value = oxygenValueOf(ruleSet);
  return value === undefined ? [] : [{ type: 'OXYGEN', value }];
}

function flowFaults(sent: Measurement[]): Fault[] {
  const oxygen = String(valueOf('OXYGEN', sent)?.value);
  return sent.filter(hasFlow).map(({ type, value }) => ({
    reason: 'implausible',
    type,
    value,
    message: `O2_FLOW value ${String(value)} contradicts OXYGEN ${oxygen}`,
  }));
}

function unscoredFault(
  { type, value }: Measurement,
  earlier: Measurement[],
  sent: Measurement[],
): Fault | undefined {
  const fault = (reason: Fault['reason'], message: string): Fault => ({ reason, type, value, message });
  if (typeof value !== 'number') return fault('wrong-kind', `${type} value must be a number`);
  if (valueOf(type, earlier)) return fault('duplicate', `Duplicate ${type} measurement`);
  const problem = implausibility(type, value);
  if (problem) return fault('implausible', problem);
  return type === 'DBP' && value > Number(valueOf('SBP', sent)?.value ?? Infinity)
    ? fault('implausible', `DBP value ${value} is above the systolic pressure`)
    : undefined;
}

function missingFault(type: string, others: { type: string }[], ruleSet: RuleSet): Fault | undefined {
  if (!parameterOf(ruleSet, type)) {
    const allowed = ruleSet.parameters.map((parameter) => parameter.type).join(', ');
    return {
      reason: 'unknown-type',
      type,
      value: null,
      message: `missing type ${type} is not in rule set ${ruleSet.id}, which takes ${allowed}`,
    };
  }
  const message = `${type} is listed as missing, and also measured or listed twice`;
  return others.some((each) => each.type === type)
    ? { reason: 'duplicate', type, value: null, message }
    : undefined;
}
