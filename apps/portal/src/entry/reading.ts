// What a draft amounts to, by the server's own rules.
import { implausibility, unscoredTypes } from '#fhir-mapping';
import {
  ageBandAt,
  catalogueEntries,
  isOnOxygen,
  isRequired,
  labelOf,
  isSameUnit,
  parameterOf,
  scoreMeasurement,
  scoreSet,
  storedWith,
  typeReplacedBy,
  unitOf,
  validRange,
} from '#scoring';
import type { MeasuredValue, Measurement, Parameter, RuleSet, Score, ScoreResult, Spo2Scale } from '#scoring';
import type { Schemas } from '../api/client.js';
import type { Text } from '../text/language.js';
import { givesPoints, shownRange } from '../text/measurements.js';
import { doubtAbout } from './doubts.js';
import type { Doubt } from './doubts.js';
import type { Draft, Typed } from './draft.js';

export interface Reading {
  value?: MeasuredValue;
  points?: number;
  problem?: string;
  /** More digits cannot mend it, so it need not wait until the field is left. */
  isHopeless?: boolean;
  /** Why the nurse is asked whether it is right. */
  doubt?: Doubt;
  /** Enter passes by a monitor's value, and an amount that gives no points beside what has been chosen. */
  isPassedBy?: boolean;
}

/** What a value is judged by, beside the other values. */
export interface Scoring {
  spo2Scale: Spo2Scale;
  ageMonths?: number;
  /** Gives the patient's latest value of a type. */
  before?: (type: string) => MeasuredValue | undefined;
}

export interface Readings {
  /** The scored types in the rule set's order, then the extras that apply. */
  byType: Map<string, Reading>;
  minutesAgo: Reading;
  /** Of what has been entered so far. */
  score?: Score;
  isComplete: boolean;
  measuredAt?: number;
  /** Absent while anything is wrong. */
  request?: Schemas['AssessmentRequest'] & { measuredAt: string };
}

function numberIn(typed = '', text: Text): Reading & { value?: number } {
  if (typed.trim() === '') return {};
  const written = typed.trim().replace(',', '.').replace('−', '-');
  return /^-?\d+(\.\d*)?$/.test(written)
    ? { value: Number(written) }
    : { problem: text.notNumber, isHopeless: written !== '-' };
}

function readScored(parameter: Parameter, fields: Typed, ageBand: string | undefined, text: Text): Reading {
  const typed = fields.values[parameter.type];
  if (fields.missing[parameter.type]) return {};
  const empty = isRequired(parameter) ? { problem: text.needed } : {};
  if (parameter.kind === 'choice') {
    const choice = parameter.choices.find(({ value }) => String(value) === typed);
    return choice ? { value: choice.value } : empty;
  }
  const { value, ...unread } = numberIn(typed, text);
  if (value === undefined) return { ...empty, ...unread };

  if ('score' in scoreMeasurement(parameter, value, { ageBand })) return { value };
  const range = validRange(parameter);
  return { problem: text.implausible(shownRange(range)), isHopeless: value > range.to };
}

function readUnscored(type: string, typed: string | undefined, isOnAir: boolean, text: Text): Reading {
  const reading = numberIn(typed, text);
  const range = catalogueEntries.get(type)?.range;
  // A flow of 0 is no flow, which the server takes only beside air.
  if (reading.value === undefined || (type === 'O2_FLOW' && reading.value === 0 && isOnAir)) return reading;
  return range && implausibility(type, reading.value)
    ? { problem: text.implausible(shownRange(range)) }
    : reading;
}

const measurementsIn = (readings: Map<string, Reading>): Measurement[] =>
  [...readings].flatMap(([type, { value }]) => (value === undefined ? [] : [{ type, value }]));

/** The rule set's parameters in its order, and then the unscored types. */
export function readValues(
  fields: Typed,
  ruleSet: RuleSet,
  unscored: string[],
  scoring: Scoring,
  text: Text,
): Map<string, Reading> {
  const ageBand = ageBandAt(ruleSet, scoring.ageMonths)?.id;
  const readings = new Map(
    ruleSet.parameters.map((each) => [each.type, readScored(each, fields, ageBand, text)]),
  );
  const oxygen = measurementsIn(readings).filter(({ type }) => type === 'OXYGEN');
  const isOnAir = isOnOxygen(oxygen, ruleSet) === false;
  for (const type of unscored) readings.set(type, readUnscored(type, fields.values[type], isOnAir, text));

  const numberOf = (type: string): number => Number(readings.get(type)?.value);
  const hasOnePressureUnit = isSameUnit(unitOf('DBP', ruleSet) ?? '', unitOf('SBP', ruleSet) ?? '');
  if (hasOnePressureUnit && numberOf('DBP') > numberOf('SBP'))
    readings.set('DBP', { problem: text.aboveSystolic });
  if (isOnAir && numberOf('O2_FLOW') > 0) readings.set('O2_FLOW', { problem: text.flowOnAir });
  refuseClashingAmounts(readings, fields, ruleSet, scoring, text);

  const scored = scoreSoFar(readings, fields, ruleSet, scoring);
  const items = scored.ok ? [...scored.result.breakdown, ...(scored.result.unobtainableScores ?? [])] : [];
  for (const parameter of ruleSet.parameters) {
    const points = items.find(({ type }) => type === parameter.type)?.score;
    const replaces = parameter.kind === 'number' ? parameter.replaces : undefined;
    const [reading, before] = [readings.get(parameter.type), scoring.before?.(parameter.type)];
    readings.set(parameter.type, {
      ...reading,
      doubt:
        parameter.kind === 'number' && typeof reading?.value === 'number'
          ? doubtAbout(parameter, reading.value, typeof before === 'number' ? before : undefined, {
              spo2Scale: scoring.spo2Scale,
              ageBand,
            })
          : undefined,
      points: points === 0 && !givesPoints(parameter) ? undefined : points,
      isPassedBy:
        replaces &&
        !isRequired(parameter) &&
        !replaces.values.some((value) => value === readings.get(replaces.type)?.value),
    });
  }
  return readings;
}

function scoreSoFar(
  readings: Map<string, Reading>,
  { missing }: Typed,
  ruleSet: RuleSet,
  scoring: Scoring,
): ScoreResult {
  const types = ruleSet.parameters.map(({ type }) => type);
  return scoreSet(
    ruleSet,
    measurementsIn(readings).filter(({ type }) => types.includes(type)),
    { ...scoring, excused: types, unobtainable: types.filter((type) => missing[type] === 'unobtainable') },
  );
}

/** Each value is sound by itself by now, so a fault in an amount is that it has a rival, or stands beside air. */
function refuseClashingAmounts(
  readings: Map<string, Reading>,
  fields: Typed,
  ruleSet: RuleSet,
  scoring: Scoring,
  text: Text,
): void {
  const scored = scoreSoFar(readings, fields, ruleSet, scoring);
  for (const { type, reason } of scored.ok ? [] : scored.faults) {
    const replaced = typeReplacedBy(parameterOf(ruleSet, type));
    if (!replaced) continue;
    const rivals = ruleSet.parameters
      .filter((each) => typeReplacedBy(each) === replaced)
      .map((each) => labelOf(each.type, text.language, ruleSet));
    readings.set(type, { problem: reason === 'duplicate' ? text.onlyOneOf(rivals) : text.amountOnAir });
  }
}

/** A diastolic pressure is asked for only beside a systolic, and a flow only where oxygen is. */
function askedUnscored({ missing }: Typed, ruleSet: RuleSet): string[] {
  return unscoredTypes.filter((type) => {
    if (parameterOf(ruleSet, type)) return false;
    if (type === 'O2_FLOW') return !!parameterOf(ruleSet, 'OXYGEN');
    const carrier = storedWith(type);
    return !carrier || (!!parameterOf(ruleSet, carrier) && !missing[carrier]);
  });
}

export function readDraft(draft: Draft, ruleSet: RuleSet, scoring: Scoring, text: Text): Readings {
  const byType = readValues(draft, ruleSet, askedUnscored(draft, ruleSet), scoring, text);
  for (const [type, reading] of byType)
    if (reading.value !== undefined && draft.taken?.[type]?.value === reading.value)
      reading.isPassedBy = true;
  const measurements = measurementsIn(byType);
  const scored = scoreSoFar(byType, draft, ruleSet, scoring);
  const counts = ({ type }: Parameter): boolean =>
    (byType.get(type)?.value ?? byType.get(type)?.points) !== undefined;
  const isSkipped = ({ type }: Parameter): boolean => draft.missing[type] === 'skipped';

  const ago = numberIn(draft.minutesAgo, text);
  const isWithinDay = ago.value === undefined || (ago.value >= 0 && ago.value <= 1440);
  const minutesAgo = isWithinDay ? ago : { problem: text.implausible('0–1440'), isHopeless: true };
  const measuredAt =
    draft.startedAt && !minutesAgo.problem ? draft.startedAt - (ago.value ?? 0) * 60_000 : undefined;
  const missing = ruleSet.parameters.flatMap(({ type }) =>
    draft.missing[type] ? [{ type, reason: draft.missing[type] }] : [],
  );
  const isSound = measuredAt !== undefined && ![...byType.values()].some(({ problem }) => problem);
  return {
    byType,
    minutesAgo,
    score: scored.ok && ruleSet.parameters.some(counts) ? scored.result : undefined,
    isComplete: ruleSet.parameters.every(
      (each) => counts(each) || isSkipped(each) || (!isRequired(each) && !byType.get(each.type)?.problem),
    ),
    measuredAt,
    request: isSound
      ? {
          measurements: measurements.map((each) => {
            const taken = draft.taken?.[each.type];
            return taken?.value === each.value ? { ...each, readingId: taken.id } : each;
          }),
          missing,
          ruleSet: ruleSet.id,
          measuredAt: new Date(measuredAt).toISOString(),
          concern: draft.concern,
          note: draft.note.trim() || undefined,
        }
      : undefined,
  };
}
