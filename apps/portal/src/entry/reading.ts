// What a draft amounts to, by the server's own rules.
import { implausibility } from '#fhir-mapping';
import { parameterOf, scoreMeasurement, scoreSet, validRange } from '#scoring';
import type { MeasuredValue, Parameter, RuleSet, Score, Spo2Scale } from '#scoring';
import type { Schemas } from '../api/client.js';
import { decimal } from '../text/format.js';
import type { Text } from '../text/language.js';
import type { Draft } from './draft.js';

export interface Reading {
  value?: MeasuredValue;
  points?: number;
  problem?: string;
  /** More digits cannot mend it, so it need not wait until the field is left. */
  isHopeless?: boolean;
}

export const extras: Record<string, { unit: string; range: string }> = {
  O2_FLOW: { unit: 'L/min', range: '>0–100' },
  DBP: { unit: 'mmHg', range: '0–250' },
  PAIN: { unit: '0–10', range: '0–10' },
};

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
  return /^\s*\d+([.,]\d*)?\s*$/.test(typed)
    ? { value: Number(typed.replace(',', '.')) }
    : { problem: text.notNumber, isHopeless: true };
}

function readScored(parameter: Parameter, draft: Draft, spo2Scale: Spo2Scale, text: Text): Reading {
  const typed = draft.values[parameter.type];
  if (draft.missing[parameter.type]) return {};
  if (parameter.kind === 'choice') {
    const choice = parameter.choices.find(({ value }) => String(value) === typed);
    return choice ? { value: choice.value, points: choice.score } : { problem: text.needed };
  }
  const { value, ...unread } = numberIn(typed, text);
  if (value === undefined) return { problem: text.needed, ...unread };

  const oxygen = draft.values.OXYGEN && !draft.missing.OXYGEN ? draft.values.OXYGEN === 'true' : undefined;
  const scored = scoreMeasurement(parameter, value, { spo2Scale, oxygen });
  if ('score' in scored) return { value, points: scored.score };
  const { from, to } = validRange(parameter);
  return { problem: text.implausible(`${decimal(from)}–${decimal(to)}`), isHopeless: value > to };
}

function readExtra(type: string, typed: string | undefined, systolic: unknown, text: Text): Reading {
  const reading = numberIn(typed, text);
  if (reading.value === undefined) return reading;
  if (implausibility(type, reading.value)) return { problem: text.implausible(extras[type]?.range ?? '') };
  return type === 'DBP' && reading.value > Number(systolic) ? { problem: text.aboveSystolic } : reading;
}

export function readDraft(draft: Draft, ruleSet: RuleSet, spo2Scale: Spo2Scale, text: Text): Readings {
  const byType = new Map(
    ruleSet.parameters.map((parameter) => [parameter.type, readScored(parameter, draft, spo2Scale, text)]),
  );
  const given = (): { type: string; value: MeasuredValue }[] =>
    [...byType].flatMap(([type, { value }]) => (value === undefined ? [] : [{ type, value }]));
  const scoredSoFar = given();
  const scored = scoreSet(ruleSet, scoredSoFar, { spo2Scale, excused: [...byType.keys()] });

  const applies = {
    O2_FLOW: byType.get('OXYGEN')?.value === true,
    DBP: byType.has('SBP') && !draft.missing.SBP,
    PAIN: true,
  };
  for (const [type, isAsked] of Object.entries(applies))
    if (isAsked && !parameterOf(ruleSet, type))
      byType.set(type, readExtra(type, draft.values[type], byType.get('SBP')?.value, text));

  const ago = numberIn(draft.minutesAgo, text);
  const minutesAgo =
    (ago.value ?? 0) > 1440 ? { problem: text.implausible('0–1440'), isHopeless: true } : ago;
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
          measurements: given(),
          missing,
          ruleSet: ruleSet.id,
          measuredAt: new Date(measuredAt).toISOString(),
          concern: draft.concern,
          note: draft.note.trim() || undefined,
        }
      : undefined,
  };
}
