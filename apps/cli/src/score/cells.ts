import { catalogue, choiceOf, isOnOxygen } from '#scoring';
import type { ChoiceParameter, MeasuredValue, Parameter, Spo2Scale } from '#scoring';
import { amountIn, isDecimal, numberReader } from './numbers.js';
import { unreadable } from './reason.js';
import type { Reason } from './reason.js';
import { litresAMinute, unitIn } from './units.js';

/** Takes a cell that is trimmed and not empty. */
export type CellReader = (text: string) => MeasuredValue | Reason;

const truths = wordsFor(
  [true, 'YES Y JA J TRUE SANT 1 1.0 1,0 OXYGEN O2 SYRGAS'],
  [false, 'NO N NEJ FALSE FALSKT 0 0.0 0,0 AIR LUFT'],
);
const consciousness = new Map([
  ...Object.entries(catalogue.ACVPU.choices).flatMap(([letter, { words, labels }]) =>
    [letter, ...words, ...Object.values(labels)].map((word) => [word.toUpperCase(), letter] as const),
  ),
  ...wordsFor(
    ['C', 'FÖRVIRRAD FÖRVIRRING KONFUSORISK'],
    ['V', 'VERBAL TILLTAL'],
    ['P', 'SMÄRTA'],
    ['U', 'UNCONSCIOUS MEDVETSLÖS'],
  ),
]);
const noValue = /^(|-|–|—|NA|N\/A|#N\/A|#SAKNAS!|NULL|NAN)$/i;
const notYesOrNo = 'is not yes or no, ja or nej, 1 or 0';

export const isEmpty = (cell: string): boolean => noValue.test(cell.trim());

export const saysUnobtainable = (cell: string): boolean =>
  /^(unobtainable|U4|ej mätbart?|omätbart?)$/i.test(cell.trim().normalize());

export const saysSkipped = (cell: string): boolean =>
  /^(skipped|not attempted|NC[O0]|U0|överhoppa[dt])$/i.test(cell.trim().normalize());

export const isYesOrNo = (parameter?: Parameter): boolean =>
  parameter?.kind === 'choice' && typeof parameter.choices[0]?.value === 'boolean';

/** Without the spaces around it, and the `'97` or `="97"` by which an export keeps a spreadsheet from changing it. */
export function contentOf(cell: string): string {
  const text = cell.trim();
  return text.startsWith("'") || text.startsWith('=') ? text.replace(/^'|^="(.*)"$/, '$1').trim() : text;
}

export function cellReader(parameter: Parameter, columnUnit?: string): CellReader {
  const { type } = parameter;
  if (parameter.kind === 'number') return numberReader(parameter, columnUnit);
  if (isYesOrNo(parameter))
    return type === 'OXYGEN'
      ? (text) => readOxygen(type, text, columnUnit)
      : (text) => truths.get(text.toUpperCase()) ?? unreadable(type, text, notYesOrNo);
  if (type === 'ACVPU') return (text) => readConsciousness(parameter, text);
  return (text) => labelled(parameter, text.normalize().toUpperCase());
}

/** The choice that has these capitals as its value or, if only one has, as its label. */
function labelled(parameter: ChoiceParameter, word: string): MeasuredValue {
  if (choiceOf(parameter, word)) return word;
  const [named, rival] = parameter.choices.filter(
    ({ labels }) => labels && Object.values(labels).some((label) => label.toUpperCase() === word),
  );
  return named && !rival ? named.value : word;
}

function readConsciousness(parameter: ChoiceParameter, text: string): MeasuredValue | Reason {
  const known = consciousness.get(text.toUpperCase());
  if (known) return known;
  if (isDecimal(text)) {
    const why = 'is a numeric consciousness code, and those differ between systems: use A, C, V, P or U';
    return unreadable(parameter.type, text, why);
  }
  // `V (voice)` and `A - Alert` are read only when the letter and the word agree.
  const word = text.normalize().toUpperCase().replace(/\s+/g, ' ');
  const parts = word.split(/[-–=:()]/).filter((part) => part.trim());
  const [letter, ...others] = new Set(parts.map((part) => consciousness.get(part.trim())));
  return letter && others.length === 0 ? letter : labelled(parameter, word);
}

/** Whether a yes or no, a device, a flow or a concentration means that the patient is on oxygen. */
export function readOxygen(type: string, text: string, columnUnit?: string): boolean | Reason {
  // On the Royal College's chart, the device N is a nasal cannula.
  if (type === 'O2_DEVICE' && (text.length === 1 || isDecimal(text)))
    return unreadable(
      type,
      text,
      'is a code, and those differ between systems: write air or the device’s name',
    );
  const said = truths.get(text.toUpperCase());
  if (said !== undefined) return said;
  const amount = amountIn(text);
  if (!amount) {
    const device = { type: 'O2_DEVICE', value: text.replace(/\s+/g, '_') };
    return isOnOxygen([device]) ?? unreadable(type, text, notYesOrNo);
  }

  const { value, second } = amount;
  const unit = amount.unit === undefined ? columnUnit : unitIn(amount.unit);
  if (second === undefined && value >= 0 && value <= 100) {
    if (unit === litresAMinute) return value > 0;
    if (unit === '%' && value >= 21) return value > 21;
    if (unit === '%' && value >= 0.21 && value <= 1) return value > 0.21;
  }
  // A bare 2 may be litres, points, or some system's code for no.
  return unreadable(
    type,
    text,
    unit ? 'is not an amount of oxygen' : `${notYesOrNo}, and a flow needs its l/min`,
  );
}

/** Under a header such as `Scale 2`, a cell says yes or no, and a 1 could mean either scale. */
export function readScale(text: string, asksForScale2: boolean): Spo2Scale | undefined {
  if (text === '') return 1;
  const [, digit] = /^(?:(?:spo[2₂]\W*)?(?:scale|skala)\s*)?([12])(?:[.,]0+)?$/i.exec(text) ?? [];
  if (digit === '2') return 2;
  if (digit === '1') return asksForScale2 ? undefined : 1;
  const said = asksForScale2 ? truths.get(text.toUpperCase()) : undefined;
  if (said === undefined) return undefined;
  return said ? 2 : 1;
}

function wordsFor<T>(...meanings: [T, string][]): Map<string, T> {
  return new Map(meanings.flatMap(([meaning, words]) => words.split(' ').map((word) => [word, meaning])));
}
