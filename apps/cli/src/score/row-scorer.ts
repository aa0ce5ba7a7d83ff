import { SetupError } from '#api/platform/setup-error.js';
import { audienceWarning, hasSpo2Scale2, isRequired, needsAge, newsLite, scoreSet } from '#scoring';
import type { Measurement, RuleSet, Score } from '#scoring';
import { monthsColumn, readAge, yearsColumn } from './age.js';
import { isEmpty, readCell, Reason, saysUnobtainable, unreadable } from './cells.js';
import type { TemperatureUnit } from './cells.js';
import { listed, saysFahrenheit } from './headers.js';
import type { Headers } from './headers.js';
import { isBlank } from './table.js';
import type { Row } from './table.js';

export interface Verdict {
  rulesVersion?: string;
  /** Absent when there are reasons. */
  score?: Score;
  reasons: Reason[];
  /** That the rule set is not for the row's age. */
  warning?: string;
}

export const ruleSetColumn = 'RULESET';
export const scaleColumn = 'SPO2SCALE';

export function typesOf(...ruleSets: RuleSet[]): string[] {
  return [...new Set(ruleSets.flatMap(({ parameters }) => parameters.map(({ type }) => type)))];
}

export function requiredTypesOf({ parameters }: RuleSet): string[] {
  return parameters.filter(isRequired).map(({ type }) => type);
}

/** Scores the rows under one header. */
export class RowScorer {
  /** The types that may get points. */
  readonly types: string[];
  /** Whether a row may get a named level, and notes. */
  readonly hasLevels: boolean;
  readonly hasNotes: boolean;
  private readonly hasAge: boolean;
  private readonly places = new Map<string, number | undefined>();
  private readonly ruleSet: RuleSet;
  private readonly unit: TemperatureUnit;

  constructor(
    private readonly header: Row,
    headers: Headers,
    private readonly ruleSets: RuleSet[],
    chosen: { ruleSet?: RuleSet; unit?: TemperatureUnit },
  ) {
    const find = (type: string): number | undefined => {
      this.places.set(type, headers.placeOf(type, header));
      return this.places.get(type);
    };
    this.ruleSet = chosen.ruleSet ?? newsLite;
    const variesByRow = !chosen.ruleSet && find(ruleSetColumn) !== undefined;
    this.hasAge = [find(monthsColumn), find(yearsColumn)].some((place) => place !== undefined);
    if (needsAge(this.ruleSet) && !this.hasAge) {
      throw new SetupError(
        `${this.ruleSet.id} needs a column for the age. The columns are ${listed(header)}. ` +
          'Name one with --column ageMonths=header or --column ageYears=header.',
      );
    }
    // A table without ages gets no columns from the rule sets that cannot score it.
    const possible = variesByRow ? ruleSets.filter((each) => this.hasAge || !needsAge(each)) : [this.ruleSet];
    this.hasLevels = possible.some(({ levels }) => levels);
    this.hasNotes = possible.some(({ triggers }) => triggers?.some(({ note }) => note));
    this.types = typesOf(...possible).filter((type) => find(type) !== undefined);
    if (this.types.includes('SPO2')) find(scaleColumn);

    const lacking = requiredTypesOf(this.ruleSet).filter((type) => !this.types.includes(type));
    if (lacking.length > 0 && !variesByRow) {
      throw new SetupError(
        `${this.ruleSet.id} needs a column for ${lacking.join(', ')}. The columns are ${listed(header)}. ` +
          `Name one with --column ${lacking[0] ?? ''}=header, or choose another --rule-set.`,
      );
    }
    this.unit = chosen.unit ?? (saysFahrenheit(this.cell(header, 'TEMP')) ? 'F' : 'C');
  }

  judge(row: Row): Verdict {
    if (row.length > this.header.length && !isBlank(row.slice(this.header.length))) {
      const kind = 'The row has more cells than the header';
      const surplus = listed(row.slice(this.header.length));
      return {
        reasons: [new Reason(kind, `${kind}, as an unquoted decimal comma gives; left over: ${surplus}`)],
      };
    }
    // The parser keeps the quote of a cell that was opened and never properly closed.
    if (row.some((cell) => cell.startsWith('"') && /[\r\n]/.test(cell)))
      return { reasons: [new Reason('A stray quote joins several lines into one row')] };
    const id = this.cell(row, ruleSetColumn).trim();
    const ruleSet = id
      ? this.ruleSets.find((each) => each.id.toLowerCase() === id.toLowerCase())
      : this.ruleSet;
    return ruleSet
      ? this.score(row, ruleSet)
      : { reasons: [unreadable('ruleSet', id, 'is not a known rule set')] };
  }

  private score(row: Row, ruleSet: RuleSet): Verdict {
    const { rulesVersion } = ruleSet;
    const age =
      this.hasAge || needsAge(ruleSet)
        ? readAge(this.cell(row, monthsColumn), this.cell(row, yearsColumn), ruleSet)
        : undefined;
    if (age instanceof Reason && needsAge(ruleSet)) return { rulesVersion, reasons: [age] };
    const ageMonths = age instanceof Reason ? undefined : age;

    const reasons: Reason[] = [];
    const measurements: Measurement[] = [];
    const excused: string[] = [];
    const unobtainable: string[] = [];
    for (const parameter of ruleSet.parameters) {
      const { type } = parameter;
      const cell = this.cell(row, type);
      if (!isRequired(parameter) && isEmpty(cell)) continue;
      if (parameter.unobtainableScore !== undefined && saysUnobtainable(cell)) {
        unobtainable.push(type);
        excused.push(type);
        continue;
      }
      const value = readCell(parameter, cell, this.unit);
      if (value instanceof Reason) {
        reasons.push(value);
        excused.push(type);
      } else {
        measurements.push({ type, value });
      }
    }

    const scale =
      this.cell(row, scaleColumn)
        .trim()
        .replace(/[.,]0$/, '') || '1';
    if (scale !== '1' && !(scale === '2' && hasSpo2Scale2(ruleSet)))
      reasons.push(unreadable('spo2Scale', scale, `is not a scale of ${ruleSet.id}`));

    const scored = scoreSet(ruleSet, measurements, {
      spo2Scale: scale === '2' ? 2 : 1,
      excused,
      unobtainable,
      ageMonths,
    });
    if (!scored.ok)
      reasons.push(
        ...scored.faults.map(({ type, message }) => new Reason(`${type} is not a valid value`, message)),
      );
    const score = scored.ok && reasons.length === 0 ? scored.result : undefined;
    return { rulesVersion, score, reasons, warning: score && audienceWarning(ruleSet, ageMonths, 'en') };
  }

  private cell(row: Row, type: string): string {
    const place = this.places.get(type);
    return place === undefined ? '' : (row[place] ?? '');
  }
}
