import { normalizeCode, scoreMeasurement } from './measurement.js';
import type { Fault, Measurement, ScoredMeasurement } from './measurement.js';
import { isOnOxygen } from './oxygen.js';
import { higherRisk, parameterOf } from './rule-set.js';
import type { RiskLevel, RuleSet, Spo2Scale } from './rule-set.js';

export interface Score {
  /** With excused types, the least that the total could be. */
  score: number;
  /** In the order of the measurements. */
  breakdown: ScoredMeasurement[];
  riskLevel: RiskLevel;
  redScore: boolean;
}

export interface ScoreOptions {
  spo2Scale?: Spo2Scale;
  /** Types that are known to be missing from a partial set. */
  excused?: readonly string[];
}

export type ScoreResult = { ok: true; result: Score } | { ok: false; faults: Fault[] };

/** Scores one set of vital signs, or names everything that is wrong with it. */
export function scoreSet(
  ruleSet: RuleSet,
  sent: readonly Measurement[],
  options: ScoreOptions = {},
): ScoreResult {
  const measurements = sent.map(({ type, value }) => ({ type: normalizeCode(type), value }));
  const circumstances = { spo2Scale: options.spo2Scale ?? 1, oxygen: isOnOxygen(measurements, ruleSet) };

  const faults = countFaults(ruleSet, measurements, options.excused ?? []);
  const breakdown: ScoredMeasurement[] = [];
  for (const measurement of measurements) {
    const parameter = parameterOf(ruleSet, measurement.type);
    const scored = parameter
      ? scoreMeasurement(parameter, measurement.value, circumstances)
      : unknownType(ruleSet, measurement);
    if ('reason' in scored) faults.push(scored);
    else breakdown.push(scored);
  }
  return faults.length > 0 ? { ok: false, faults } : { ok: true, result: totalOf(ruleSet, breakdown) };
}

function countFaults(ruleSet: RuleSet, measurements: Measurement[], excused: readonly string[]): Fault[] {
  const faults: Fault[] = [];
  for (const { type } of ruleSet.parameters) {
    const [first, second] = measurements.filter((measurement) => measurement.type === type);
    if (second) {
      faults.push({
        reason: 'duplicate',
        type,
        value: second.value,
        message: `Duplicate ${type} measurement`,
      });
    } else if (!first && !excused.includes(type)) {
      faults.push({ reason: 'required', type, value: null, message: `${type} measurement is required` });
    }
  }
  return faults;
}

function unknownType({ id, parameters }: RuleSet, { type, value }: Measurement): Fault {
  const allowed = parameters.map((parameter) => parameter.type).join(', ');
  const message = `type ${type} is not in rule set ${id}, which takes ${allowed}`;
  return { reason: 'unknown-type', type, value, message };
}

/** The total and the risk that points add up to. */
export function totalOf<Item extends { type: string; score: number }>(
  { risk }: RuleSet,
  breakdown: Item[],
): Omit<Score, 'breakdown'> & { breakdown: Item[] } {
  const score = breakdown.reduce((sum, measurement) => sum + measurement.score, 0);
  const redScore = breakdown.some((measurement) => measurement.score >= risk.redScoreFrom);
  const byTotal = score >= risk.highFrom ? 'high' : score >= risk.mediumFrom ? 'medium' : 'low';
  return {
    score,
    breakdown,
    riskLevel: redScore ? higherRisk(byTotal, risk.redScoreRisk) : byTotal,
    redScore,
  };
}
