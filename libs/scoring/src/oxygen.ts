// Whether a patient is on oxygen, also where a site's OXYGEN is not a plain yes or no.
import { choiceOf, normalizeCode } from './measurement.js';
import type { Measurement } from './measurement.js';
import { parameterOf } from './rule-set.js';
import type { MeasuredValue, Parameter, RuleSet } from './rule-set.js';
import { isSameUnit } from './units.js';

const codes = (list: string): Set<string> => new Set(list.split(' '));
const airCodes = codes('AIR ROOM_AIR ROOMAIR ON_AIR RA NONE NO FALSE NO_OXYGEN LUFT RUMSLUFT NEJ INGEN');
const oxygenCodes = codes(
  'OXYGEN O2 YES TRUE NASAL CANNULA MASK RESERVOIR VENTURI HIGH_FLOW SYRGAS JA GRIMMA',
);
const deviceCodes = codes('NP FM HB NRB HF BIP CP');
const unknownCodes = codes('UNKNOWN OKAND');

const percentOxygenInAir = 21;

/** `undefined` means that it cannot be told, which is never the same as air. Any sign of oxygen outweighs one of air. */
export function isOnOxygen(measurements: readonly Measurement[], ruleSet?: RuleSet): boolean | undefined {
  let isAir = false;
  let isUnclear = false;
  for (const { type, value } of measurements) {
    if (type === 'O2_FLOW' && typeof value === 'number' && value > 0) return true;
    if (!saysWhetherOnOxygen(type)) continue;
    const onOxygen =
      typeof value === 'boolean' ? value : meansOxygen(type, value, ruleSet && parameterOf(ruleSet, type));
    if (onOxygen) return true;
    if (onOxygen === false) isAir = true;
    else isUnclear = true;
  }
  return isAir && !isUnclear ? false : undefined;
}

/** A flow is not among these, since a flow of 0 does not say that the patient is on air. */
export function saysWhetherOnOxygen(type: string): boolean {
  return type === 'OXYGEN' || type === 'O2_DEVICE' || type === 'O2_PERCENT';
}

/** The type by which a rule set asks for air or oxygen. */
export function oxygenTypeOf(ruleSet: RuleSet): string | undefined {
  return ['OXYGEN', 'O2_DEVICE'].find((type) => parameterOf(ruleSet, type));
}

/** The value of {@link oxygenTypeOf} that a flow implies: of the choices that mean oxygen, the one with the fewest points. */
export function oxygenValueOf(ruleSet: RuleSet): MeasuredValue | undefined {
  const parameter = parameterOf(ruleSet, oxygenTypeOf(ruleSet) ?? '');
  if (parameter?.kind !== 'choice') return undefined;
  const onOxygen = parameter.choices.filter(({ value }) => meansOxygen(parameter.type, value, parameter));
  return onOxygen.sort((one, other) => one.score - other.score)[0]?.value;
}

function meansOxygen(type: string, value: MeasuredValue, parameter?: Parameter): boolean | undefined {
  if (typeof value === 'boolean') return value;
  if (typeof value === 'number') {
    if (parameter?.kind !== 'number') return type === 'O2_PERCENT' ? value > percentOxygenInAir : undefined;
    if (isSameUnit(parameter.unit, 'L/min')) return value > 0;
    return isSameUnit(parameter.unit, '%') ? value > percentOxygenInAir : undefined;
  }

  const code = normalizeCode(value);
  if (airCodes.has(code)) return false;
  if (oxygenCodes.has(code) || (type === 'O2_DEVICE' && deviceCodes.has(code))) return true;
  if (unknownCodes.has(code) || parameter?.kind !== 'choice') return undefined;
  // No scale gives more points for air than for oxygen, so a code that scores above another is oxygen.
  const points = choiceOf(parameter, code)?.score ?? 0;
  return parameter.choices.some(({ score }) => score < points) ? true : undefined;
}
