import { implausibility, unscoredTypes } from '#fhir-mapping';
import { isMalformed, normalizeCode, parameterOf, scoreSet } from '#scoring';
import type { Fault, Measurement, RuleSet, ScoreResult, Spo2Scale } from '#scoring';
import type { AssessmentRequest, MissingMeasurement } from '../../bedside/assessment.request.js';

export interface BedsideSet {
  measurements: Measurement[];
  unscored: Measurement[];
  missing: MissingMeasurement[];
  /** With the faults of all three. */
  scored: ScoreResult;
}

/** Sorts what a nurse sent into scored, unscored and missing, and scores it. */
export function readSet(request: AssessmentRequest, ruleSet: RuleSet, spo2Scale: Spo2Scale): BedsideSet {
  const sent = request.measurements.map(({ type, value }) => ({ type: normalizeCode(type), value }));
  const isUnscored = ({ type }: Measurement): boolean =>
    unscoredTypes.includes(type) && !parameterOf(ruleSet, type);
  const measurements = sent.filter((each) => !isUnscored(each));
  const isOnAir = sent.some(({ type, value }) => type === 'OXYGEN' && value === false);
  // A flow of 0 on air says nothing more.
  const unscored = sent.filter(
    (each) => isUnscored(each) && !(isOnAir && each.type === 'O2_FLOW' && each.value === 0),
  );
  const missing = (request.missing ?? []).map(({ type, reason }) => ({ type: normalizeCode(type), reason }));

  const scored = scoreSet(ruleSet, measurements, { spo2Scale, excused: missing.map(({ type }) => type) });
  const faults = [
    ...(scored.ok ? [] : scored.faults),
    ...unscored.flatMap((each, index) => unscoredFault(each, unscored.slice(0, index), sent) ?? []),
    ...missing.flatMap(
      ({ type }, index) => missingFault(type, [...sent, ...missing.slice(0, index)], ruleSet) ?? [],
    ),
  ];
  const malformed = faults.filter(isMalformed);
  return {
    measurements,
    unscored,
    missing,
    scored: faults.length === 0 ? scored : { ok: false, faults: malformed.length > 0 ? malformed : faults },
  };
}

function unscoredFault(
  { type, value }: Measurement,
  earlier: Measurement[],
  sent: Measurement[],
): Fault | undefined {
  const fault = (reason: Fault['reason'], message: string): Fault => ({ reason, type, value, message });
  const valueOf = (wanted: string): unknown => sent.find((each) => each.type === wanted)?.value;
  if (typeof value !== 'number') return fault('wrong-kind', `${type} value must be a number`);
  if (earlier.some((each) => each.type === type)) return fault('duplicate', `Duplicate ${type} measurement`);

  const problem = implausibility(type, value);
  if (problem) return fault('implausible', problem);
  if (type === 'DBP' && value > Number(valueOf('SBP') ?? Infinity))
    return fault('implausible', `DBP value ${value} is above the systolic pressure`);
  return type === 'O2_FLOW' && valueOf('OXYGEN') === false
    ? fault('implausible', `O2_FLOW value ${value} contradicts OXYGEN false`)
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
