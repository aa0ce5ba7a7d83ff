// What a draft amounts to, by the server's own rules.
import { implausibility, unscoredTypes } from '#fhir-mapping';
import {
  catalogueEntries,
  isOnOxygen,
  isSameUnit,
  parameterOf,
  scoreMeasurement,
  scoreSet,
  storedWith,
  unitOf,
  validRange,
} from '#scoring';
import type {
  Circumstances,
  MeasuredValue,
  Measurement,
  Parameter,
  RuleSet,
  Score,
  Spo2Scale,
} from '#scoring';
import type { Schemas } from '../api/client.js';
import type { Text } from '../text/language.js';
import { shownRange } from '../text/measurements.js';
import type { Draft, Typed } from './draft.js';

export interface Reading {
  value?: MeasuredValue;
  points?: number;
  problem?: string;
  /** More digits cannot mend it, so it need not wait until the field is left. */
  isHopeless?: boolean;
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
  request?: Schemas['AssessmentRequest'];
}

function numberIn(typed = '', text: Text): Reading & { value?: number } {
  if (typed.trim() === '') return {};
  const written = typed.trim().replace(',', '.').replace('−', '-');
  return /^-?\d+(\.\d*)?$/.test(written)
    ? { value: Number(written) }
    : { problem: text.notNumber, isHopeless: written !== '-' };
}

function readScored(parameter: Parameter, fields: Typed, circumstances: Circumstances, text: Text): Reading {
  const typed = fields.values[parameter.type];
  if (fields.missing[parameter.type]) return {};
  if (parameter.kind === 'choice') {
    const choice = parameter.choices.find(({ value }) => String(value) === typed);
    return choice ? { value: choice.value, points: choice.score } : { problem: text.needed };
  }
  const { value, ...unread } = numberIn(typed, text);
  if (value === undefined) return { problem: text.needed, ...unread };

  const scored = scoreMeasurement(parameter, value, circumstances);
  if ('score' in scored) return { value, points: scored.score };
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
  spo2Scale: Spo2Scale,
  text: Text,
): Map<string, Reading> {
  const readParameters = (circumstances: Circumstances): Map<string, Reading> =>
    new Map(ruleSet.parameters.map((each) => [each.type, readScored(each, fields, circumstances, text)]));
  // The points of a saturation depend on the oxygen, so that is read first.
  const given = measurementsIn(readParameters({}));
  const isOnAir =
    isOnOxygen(
      given.filter(({ type }) => type === 'OXYGEN'),
      ruleSet,
    ) === false;
  const readings = readParameters({ spo2Scale, oxygen: isOnOxygen(given, ruleSet) });
  for (const type of unscored) readings.set(type, readUnscored(type, fields.values[type], isOnAir, text));

  const numberOf = (type: string): number => Number(readings.get(type)?.value);
  const hasOnePressureUnit = isSameUnit(unitOf('DBP', ruleSet) ?? '', unitOf('SBP', ruleSet) ?? '');
  if (hasOnePressureUnit && numberOf('DBP') > numberOf('SBP'))
    readings.set('DBP', { problem: text.aboveSystolic });
  if (isOnAir && numberOf('O2_FLOW') > 0) readings.set('O2_FLOW', { problem: text.flowOnAir });
  return readings;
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

export function readDraft(draft: Draft, ruleSet: RuleSet, spo2Scale: Spo2Scale, text: Text): Readings {
  const byType = readValues(draft, ruleSet, askedUnscored(draft, ruleSet), spo2Scale, text);
  const measurements = measurementsIn(byType);
  const scoredSoFar = measurements.filter(({ type }) => parameterOf(ruleSet, type));
  const scored = scoreSet(ruleSet, scoredSoFar, { spo2Scale, excused: [...byType.keys()] });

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
    score: scored.ok && scoredSoFar.length > 0 ? scored.result : undefined,
    isComplete: scoredSoFar.length === ruleSet.parameters.length,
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
