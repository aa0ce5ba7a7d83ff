import { ageBandAt, ageFault } from './ages.js';
import { sumOf } from './groups.js';
import { levelReached, triggeredBy } from './levels.js';
import { normalizeCode, scoreMeasurement } from './measurement.js';
import type { Fault, Measurement, ScoredMeasurement } from './measurement.js';
import { isOnOxygen } from './oxygen.js';
import { applyReplacements, typeReplacedBy } from './replacements.js';
import { higherRisk, isRequired, parameterOf } from './rule-set.js';
import type { MeasuredValue, RiskLevel, RuleSet, Spo2Scale, Translated } from './rule-set.js';

export interface Score {
  /** With excused types, the least that the total could be. */
  score: number;
  /** In the order of the measurements. */
  breakdown: ScoredMeasurement[];
  riskLevel: RiskLevel;
  redScore: boolean;
  /** Only where the rule set has named levels. */
  level?: string;
  /** What triggers add to the advice. Absent when there is nothing. */
  notes?: Translated[];
  /** The points in the total for what could not be measured. Absent when there are none. */
  unobtainableScores?: { type: string; score: number }[];
}

export interface ScoreOptions {
  spo2Scale?: Spo2Scale;
  /** Types that are known to be missing from a partial set. */
  excused?: readonly string[];
  /** Those of the excused types that could not be measured. */
  unobtainable?: readonly string[];
  /** Types that staff chose not to measure, with no concern. They need no excuse, but must be skippable. */
  skipped?: readonly string[];
  /** In completed months. */
  ageMonths?: number;
}

export type ScoreResult = { ok: true; result: Score } | { ok: false; faults: Fault[] };

/** Scores one set of vital signs, or names everything that is wrong with it. */
export function scoreSet(
  ruleSet: RuleSet,
  sent: readonly Measurement[],
  options: ScoreOptions = {},
): ScoreResult {
  // Most types come as the rule set spells them, and normalizing them all takes a fifth of the time.
  const measurements = sent.map((each) =>
    parameterOf(ruleSet, each.type) ? each : { type: normalizeCode(each.type), value: each.value },
  );
  const circumstances = {
    spo2Scale: options.spo2Scale ?? 1,
    oxygen: isOnOxygen(measurements, ruleSet),
    ageBand: ageBandAt(ruleSet, options.ageMonths)?.id,
  };

  const { excused = [], skipped } = options;
  const faults = countFaults(ruleSet, measurements, skipped ? [...excused, ...skipped] : excused);
  if (skipped) faults.push(...skipFaults(ruleSet, skipped));
  const wrongAge = ageFault(ruleSet, options.ageMonths);
  if (wrongAge) faults.unshift(wrongAge);
  const breakdown: ScoredMeasurement[] = [];
  let hasReplacement = false;
  for (const measurement of measurements) {
    const parameter = parameterOf(ruleSet, measurement.type);
    if (typeReplacedBy(parameter)) hasReplacement = true;
    const scored = parameter
      ? scoreMeasurement(parameter, measurement.value, circumstances)
      : unknownType(ruleSet, measurement);
    if ('reason' in scored) faults.push(scored);
    else breakdown.push(scored);
  }
  if (hasReplacement) faults.push(...applyReplacements(ruleSet, breakdown));
  if (faults.length > 0) return { ok: false, faults };

  const unobtainableScores =
    options.unobtainable && pointsForUnobtainable(ruleSet, options.unobtainable, breakdown);
  if (!unobtainableScores?.length) return { ok: true, result: totalOf(ruleSet, breakdown) };
  const total = totalOf(ruleSet, [...breakdown, ...unobtainableScores]);
  return { ok: true, result: { ...total, breakdown, unobtainableScores } };
}

function pointsForUnobtainable(
  { parameters }: RuleSet,
  unobtainable: readonly string[],
  measured: Measurement[],
): Score['unobtainableScores'] {
  return parameters.flatMap(({ type, unobtainableScore: score }) =>
    score !== undefined && unobtainable.includes(type) && !measured.some((each) => each.type === type)
      ? [{ type, score }]
      : [],
  );
}

function countFaults(ruleSet: RuleSet, measurements: Measurement[], excused: readonly string[]): Fault[] {
  const faults: Fault[] = [];
  for (const parameter of ruleSet.parameters) {
    const { type } = parameter;
    let first: Measurement | undefined;
    let second: Measurement | undefined;
    for (const measurement of measurements) {
      if (measurement.type !== type) continue;
      if (first) second ??= measurement;
      else first = measurement;
    }
    if (second) {
      faults.push({
        reason: 'duplicate',
        type,
        value: second.value,
        message: `Duplicate ${type} measurement`,
      });
    } else if (!first && isRequired(parameter) && !excused.includes(type)) {
      faults.push({ reason: 'required', type, value: null, message: `${type} measurement is required` });
    }
  }
  return faults;
}

function skipFaults(ruleSet: RuleSet, skipped: readonly string[]): Fault[] {
  return skipped
    .filter((type) => !parameterOf(ruleSet, type)?.skippable)
    .map((type) => {
      const message = `${type} cannot be skipped in rule set ${ruleSet.id}`;
      return { reason: 'wrong-kind', type, value: null, message };
    });
}

function unknownType({ id, parameters }: RuleSet, { type, value }: Measurement): Fault {
  const allowed = parameters.map((parameter) => parameter.type).join(', ');
  const message = `type ${type} is not in rule set ${id}, which takes ${allowed}`;
  return { reason: 'unknown-type', type, value, message };
}

/** The total, and the risk, level and notes that it and the items' values give. */
export function totalOf<Item extends { type: string; score: number; value?: MeasuredValue }>(
  ruleSet: RuleSet,
  breakdown: Item[],
): Omit<Score, 'breakdown'> & { breakdown: Item[] } {
  const { risk, levels, triggers } = ruleSet;
  const score = sumOf(ruleSet, breakdown);
  const redScore = breakdown.some((measurement) => measurement.score >= risk.redScoreFrom);
  const leastRisk = redScore ? risk.redScoreRisk : 'low';
  const byTotal = score >= risk.highFrom ? 'high' : score >= risk.mediumFrom ? 'medium' : 'low';
  const total = { score, breakdown, riskLevel: higherRisk(byTotal, leastRisk), redScore };
  if (!levels && !triggers) return total;

  const triggered = triggeredBy(ruleSet, breakdown);
  const level = levels && levelReached(levels, score, triggered, leastRisk);
  const notes = triggered.flatMap(({ note }) => note ?? []);
  return {
    ...total,
    ...(level && { level: level.name, riskLevel: higherRisk(level.riskLevel, leastRisk) }),
    ...(notes.length > 0 && { notes }),
  };
}
