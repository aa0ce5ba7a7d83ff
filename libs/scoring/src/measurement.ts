import { scoredValueOf } from './rounding.js';
import { mayApply, validRange } from './rule-set.js';
import type {
  Choice,
  ChoiceParameter,
  Circumstances,
  MeasuredValue,
  NumberParameter,
  Parameter,
} from './rule-set.js';

export interface Measurement {
  type: string;
  value: MeasuredValue;
}

export interface ScoredMeasurement extends Measurement {
  score: number;
  /** Present where rounding changed the value. */
  scoredAs?: number;
}

export interface Fault {
  /** `unknown-type` and `wrong-kind` make the input malformed; the others are clinical refusals. */
  reason: 'unknown-type' | 'wrong-kind' | 'required' | 'duplicate' | 'implausible';
  type: string;
  value: MeasuredValue | null;
  message: string;
}

export function isMalformed(fault: Fault): boolean {
  return fault.reason === 'unknown-type' || fault.reason === 'wrong-kind';
}

/** How a type is spelled in a rule set. */
export const codePattern = /^[A-Z][A-Z0-9_]*$/;

/** Letter case and surrounding spaces never matter in a type or a letter code. */
export function normalizeCode(code: string): string {
  return code.trim().toUpperCase();
}

/** The choice that a value names, in any letter case. */
export function choiceOf({ choices }: ChoiceParameter, sent: MeasuredValue): Choice | undefined {
  const exact = choices.find(({ value }) => value === sent);
  if (exact || typeof sent !== 'string') return exact;
  const code = normalizeCode(sent);
  return choices.find(({ value }) => typeof value === 'string' && value.toUpperCase() === code);
}

/** Where a circumstance is not known, gives the fewest points that the value could have. */
export function scoreMeasurement(
  parameter: Parameter,
  value: MeasuredValue,
  circumstances: Circumstances,
): ScoredMeasurement | Fault {
  return parameter.kind === 'number'
    ? scoreNumber(parameter, value, circumstances)
    : scoreChoice(parameter, value);
}

function scoreNumber(
  parameter: NumberParameter,
  value: MeasuredValue,
  circumstances: Circumstances,
): ScoredMeasurement | Fault {
  const { type } = parameter;
  if (typeof value !== 'number') {
    return {
      reason: 'wrong-kind',
      type,
      value,
      message: `${type} value must be a number, in ${parameter.unit}`,
    };
  }

  const scoredAs = scoredValueOf(parameter, value);
  let score = Infinity;
  for (const table of parameter.tables) {
    if (!mayApply(table, circumstances)) continue;
    const band = table.bands.find(({ above, upTo }) => scoredAs > above && scoredAs <= upTo);
    if (band) score = Math.min(score, band.score);
  }

  if (score === Infinity) {
    const { from, to } = validRange(parameter);
    const message = `${type} value ${value} is outside the valid range (${from}–${to})`;
    return { reason: 'implausible', type, value, message };
  }
  return scoredAs === value ? { type, value, score } : { type, value, score, scoredAs };
}

function scoreChoice(parameter: ChoiceParameter, sent: MeasuredValue): ScoredMeasurement | Fault {
  const { type, choices } = parameter;
  const choice = choiceOf(parameter, sent);
  if (choice) return { type, value: choice.value, score: choice.score };

  const allowed = choices.map((candidate) => String(candidate.value)).join(', ');
  return choices.some((candidate) => typeof candidate.value === typeof sent)
    ? {
        reason: 'implausible',
        type,
        value: sent,
        message: `${type} value ${String(sent)} is not one of ${allowed}`,
      }
    : {
        reason: 'wrong-kind',
        type,
        value: sent,
        message: `${type} value must be ${kindOf(choices)}: one of ${allowed}`,
      };
}

function kindOf(choices: ChoiceParameter['choices']): string {
  return typeof choices[0]?.value === 'boolean' ? 'a boolean' : 'a string';
}
