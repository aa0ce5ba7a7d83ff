import { SetupError } from '#api/platform/setup-error.js';
import { isOnOxygen, isRequired, oxygenTypeOf, parameterOf } from '#scoring';
import type { Measurement, Parameter, RuleSet } from '#scoring';
import { listed } from '../table/rows.js';
import type { Row } from '../table/rows.js';
import {
  cellReader,
  contentOf,
  isEmpty,
  isYesOrNo,
  readOxygen,
  saysSkipped,
  saysUnobtainable,
} from './cells.js';
import type { CellReader } from './cells.js';
import type { Column, Columns } from './columns.js';
import { amountIn } from './numbers.js';
import { Reason, unreadable } from './reason.js';
import { conversion, isDegrees, litresAMinute, unitIn } from './units.js';

export type TemperatureUnit = 'C' | 'F';

export interface ReadSet {
  measurements: Measurement[];
  /** The types that have a reason, or could not be measured. */
  excused: string[];
  unobtainable: string[];
  skipped: string[];
  reasons: Reason[];
}

/** With the unit that each has unless its header gives one. */
const oxygenTypes = new Map([
  ['OXYGEN', undefined],
  ['O2_DEVICE', undefined],
  ['O2_FLOW', litresAMinute],
  ['O2_PERCENT', '%'],
]);

/** The types that a rule set does not score, but which tell whether the patient is on oxygen. */
export function signsOfOxygen(ruleSet: RuleSet): string[] {
  return oxygenTypeOf(ruleSet) ? [...oxygenTypes.keys()].filter((type) => !parameterOf(ruleSet, type)) : [];
}

export const cellOf = (row: Row, column?: Column): string =>
  column ? contentOf(row[column.place] ?? '') : '';

/** Reads one rule set's measurements from the rows under one header. */
export class SetReader {
  private readonly fields: { parameter: Parameter; column?: Column; read: CellReader }[];
  private readonly signs: (Column & { type: string })[];
  /** Whether OXYGEN is a yes or no, which a flow or a device can then answer. */
  private readonly takesSigns: boolean;
  private readonly lacksDiastolic: boolean;

  constructor(
    private readonly ruleSet: RuleSet,
    private readonly columns: Columns,
    degrees?: TemperatureUnit,
  ) {
    this.fields = ruleSet.parameters.map((parameter) => {
      const column = columns.get(parameter.type);
      return { parameter, column, read: cellReader(parameter, column && unitOf(parameter, column, degrees)) };
    });
    this.signs = signsOfOxygen(ruleSet).flatMap((type) => {
      const column = columns.get(type);
      return column ? [{ ...column, type, unit: column.unit ?? oxygenTypes.get(type) }] : [];
    });
    this.takesSigns = this.signs.length > 0 && isYesOrNo(parameterOf(ruleSet, 'OXYGEN'));
    this.lacksDiastolic = parameterOf(ruleSet, 'DBP') !== undefined && !columns.get('DBP');
  }

  read(row: Row): ReadSet {
    const set: ReadSet = { measurements: [], excused: [], unobtainable: [], skipped: [], reasons: [] };
    for (const { parameter, column, read } of this.fields) {
      const { type } = parameter;
      const text = cellOf(row, column);
      if (parameter.unobtainableScore !== undefined && saysUnobtainable(text)) {
        set.unobtainable.push(type);
        set.excused.push(type);
        continue;
      }
      if (parameter.skippable && saysSkipped(text)) {
        set.skipped.push(type);
        continue;
      }
      let value = isEmpty(text) ? undefined : read(text);
      if (type === 'OXYGEN' && this.takesSigns) value ??= this.oxygenBySigns(row, column);
      if (value === undefined && isRequired(parameter)) value = new Reason(`${type} measurement is required`);
      if (value instanceof Reason) {
        set.reasons.push(value);
        set.excused.push(type);
      } else if (value !== undefined) {
        set.measurements.push({ type, value });
      }
    }

    if (this.signs.length > 0) set.reasons.push(...this.contradictions(row, set.measurements));
    if (this.lacksDiastolic) {
      const pressure = cellOf(row, this.columns.get('SBP'));
      const why = 'holds a diastolic pressure too: name its column with --column for both SBP and DBP';
      if (amountIn(pressure)?.second !== undefined) set.reasons.push(unreadable('SBP', pressure, why));
    }
    return set;
  }

  private signsIn(row: Row): { type: string; text: string; says: boolean | Reason }[] {
    return this.signs.flatMap((sign) => {
      const text = cellOf(row, sign);
      return isEmpty(text) ? [] : [{ type: sign.type, text, says: readOxygen(sign.type, text, sign.unit) }];
    });
  }

  /** Any sign of oxygen outweighs one of air, and a flow of 0 does not fill in an empty yes or no. */
  private oxygenBySigns(row: Row, ownColumn?: Column): boolean | Reason | undefined {
    const said = this.signsIn(row).map(({ says }) => says);
    if (said.includes(true)) return true;
    return said.find((each) => each instanceof Reason) ?? (ownColumn ? undefined : said[0]);
  }

  private contradictions(row: Row, measurements: Measurement[]): Reason[] {
    const isOxygen = isOnOxygen(measurements, this.ruleSet);
    if (isOxygen === undefined || (isOxygen && this.takesSigns)) return [];
    return this.signsIn(row).flatMap(({ type, text, says }) => {
      if (says instanceof Reason) return [says];
      return says && !isOxygen ? [unreadable(type, text, 'means oxygen, but another column says air')] : [];
    });
  }
}

/** The unit of a column's bare numbers. One that cannot be converted stops the run. */
function unitOf(parameter: Parameter, { name, unit }: Column, degrees?: TemperatureUnit): string | undefined {
  if (parameter.kind !== 'number') return unit;
  const isTemperature = isDegrees(unitIn(parameter.unit));
  const asked = degrees && parameter.type === 'TEMP' && isTemperature ? `°${degrees}` : undefined;
  if (unit === undefined || (unit === '°' && isTemperature)) return asked;
  if (asked && asked !== unit)
    throw new SetupError(`--temp-unit says ${asked}, but the header ${listed([name])} says ${unit}.`);
  if (!conversion(unit, parameter.unit))
    throw new SetupError(
      `The header ${listed([name])} says ${unit}, but ${parameter.type} is scored in ${parameter.unit}. ` +
        `Mend the header, or name another column with --column ${parameter.type}=header.`,
    );
  return unit;
}
