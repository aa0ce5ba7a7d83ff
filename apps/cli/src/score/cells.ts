import { catalogue, choiceOf, isSameUnit, scoreMeasurement, validRange } from '#scoring';
import type { ChoiceParameter, MeasuredValue, NumberParameter, Parameter } from '#scoring';

export type TemperatureUnit = 'C' | 'F';

/** Why a row has no score. Rows are counted by `kind`, which holds nothing from the row. */
export class Reason {
  constructor(
    readonly kind: string,
    readonly message = kind,
  ) {}
}

const truths = wordsFor(
  [true, 'YES Y JA J TRUE SANT 1 1.0 1,0 OXYGEN O2 SYRGAS'],
  [false, 'NO N NEJ FALSE FALSKT 0 0.0 0,0 AIR LUFT'],
);
const consciousness = new Map(
  Object.entries(catalogue.ACVPU.choices).flatMap(([letter, { words }]) =>
    words.map((word) => [word, letter]),
  ),
);
const noValue = /^(|-|–|NA|N\/A|#N\/A|NULL|NAN)$/i;
const decimal = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;

export const isEmpty = (cell: string): boolean => noValue.test(cell.trim());

export const saysUnobtainable = (cell: string): boolean =>
  /^(unobtainable|ej mätbart?|omätbart?)$/i.test(cell.trim());

export function readCell(parameter: Parameter, cell: string, unit: TemperatureUnit): MeasuredValue | Reason {
  const { type } = parameter;
  const text = cell.trim();
  if (noValue.test(text)) return new Reason(`${type} measurement is required`);
  if (parameter.kind === 'number') return readNumber(parameter, text, unit);

  const word = text.toUpperCase();
  if (typeof parameter.choices[0]?.value === 'boolean')
    return truths.get(word) ?? unreadable(type, text, 'is not yes or no, ja or nej, 1 or 0');
  if (type !== 'ACVPU') return choiceOf(parameter, word) ? word : (labelled(parameter, word) ?? word);
  return decimal.test(text)
    ? unreadable(
        type,
        text,
        'is a numeric consciousness code, and those differ between systems: use A, C, V, P or U',
      )
    : (consciousness.get(word) ?? word);
}

/** The choice that has these capitals as its label, if only one has. */
function labelled({ choices }: ChoiceParameter, word: string): MeasuredValue | undefined {
  const named = choices.filter(
    ({ labels }) => labels && Object.values(labels).some((label) => label.toUpperCase() === word),
  );
  return named.length === 1 ? named[0]?.value : undefined;
}

/** A site that scores its temperature in °F gets the cell as it stands. */
const isCelsius = ({ type, unit }: NumberParameter): boolean => type === 'TEMP' && isSameUnit(unit, '°C');

function readNumber(parameter: NumberParameter, text: string, unit: TemperatureUnit): number | Reason {
  const { type } = parameter;
  const digits = decimal.test(text) ? text : withoutUnit(parameter, text, unit);
  if (digits === undefined) return unreadable(type, text, 'is not a number');
  const value = Number(digits.replace(',', '.'));
  return isCelsius(parameter) ? inCelsius(parameter, value, unit) : value;
}

/** Takes `97 %`, `37,2 °C` and the systolic half of `120/80`. */
function withoutUnit(parameter: NumberParameter, text: string, degrees: TemperatureUnit): string | undefined {
  const [, digits = '', rest = ''] = /^([\d.,]+)\s*(.*)$/.exec(text) ?? [];
  const { type, unit } = parameter;
  const expected = isCelsius(parameter) ? `°${degrees}` : unit;
  const fits = rest.toLowerCase() === expected.toLowerCase() || (type === 'SBP' && /^\/\s*\d+$/.test(rest));
  return fits && decimal.test(digits) ? digits : undefined;
}

/** A value that makes sense only in the other unit is never converted on a guess. */
function inCelsius(parameter: NumberParameter, value: number, unit: TemperatureUnit): number | Reason {
  const isPlausible = (celsius: number): boolean => 'score' in scoreMeasurement(parameter, celsius, {});
  // Binary noise must not move 100.49 °F, which is exactly 38.05 °C, across a rounding boundary.
  const converted = Math.round((((value - 32) * 5) / 9) * 1e8) / 1e8;
  const [read, other] = unit === 'F' ? [converted, value] : [value, converted];
  if (isPlausible(read)) return read;

  if (isPlausible(other)) {
    const doubt =
      unit === 'F'
        ? 'looks like Celsius, in a column read as °F'
        : 'looks like Fahrenheit: use --temp-unit F';
    return new Reason(`TEMP ${doubt}`, `TEMP value ${value} ${doubt}`);
  }
  if (unit === 'C') return value;
  const { from, to } = validRange(parameter);
  return new Reason(
    'TEMP is not a valid value',
    `TEMP value ${value} °F is outside the valid range (${from}–${to} °C)`,
  );
}

export function unreadable(type: string, text: string, why: string): Reason {
  return new Reason(`${type} ${why}`, `${type} value "${text.slice(0, 40)}" ${why}`);
}

function wordsFor<T>(...meanings: [T, string][]): Map<string, T> {
  return new Map(meanings.flatMap(([meaning, words]) => words.split(' ').map((word) => [word, meaning])));
}
