import { SetupError } from '#api/platform/setup-error.js';
import { audienceWarning, hasSpo2Scale2, isRequired, needsAge, newsLite, scoreSet } from '#scoring';
import type { RuleSet, Score } from '#scoring';
import { isBlank, listed, wordsOf } from '../table/rows.js';
import type { Row } from '../table/rows.js';
import { monthsColumn, readAge, yearsColumn } from './age.js';
import { isYesOrNo, readScale } from './cells.js';
import type { Column, Columns } from './columns.js';
import { Reason, unreadable } from './reason.js';
import { cellOf, SetReader, signsOfOxygen } from './set-reader.js';
import type { TemperatureUnit } from './set-reader.js';
import { ruleSetColumn, scaleColumn } from './vocabulary.js';

export interface Verdict {
  rulesVersion?: string;
  /** Absent when there are reasons. */
  score?: Score;
  reasons: Reason[];
  /** That the rule set is not for the row's age. */
  warning?: string;
}

export function typesOf(...ruleSets: RuleSet[]): string[] {
  return [...new Set(ruleSets.flatMap(({ parameters }) => parameters.map(({ type }) => type)))];
}

/** The rule set's types that the columns give. A flow or a device tells whether oxygen is given. */
function givenTypes(ruleSet: RuleSet, columns: Columns): string[] {
  const hasSign = signsOfOxygen(ruleSet).some((type) => columns.has(type));
  return ruleSet.parameters
    .filter((each) => columns.has(each.type) || (each.type === 'OXYGEN' && isYesOrNo(each) && hasSign))
    .map(({ type }) => type);
}

export function lackingTypes(ruleSet: RuleSet, columns: Columns): string[] {
  const given = givenTypes(ruleSet, columns);
  return ruleSet.parameters.flatMap((each) =>
    isRequired(each) && !given.includes(each.type) ? each.type : [],
  );
}

/** Scores the rows under one header. */
export class RowScorer {
  /** The types that may get points. */
  readonly types: string[];
  /** Whether a row may get a named level, and notes. */
  readonly hasLevels: boolean;
  readonly hasNotes: boolean;
  private readonly ruleSet: RuleSet;
  private readonly readers = new Map<RuleSet, SetReader>();
  private readonly width: number;
  private readonly ids?: Column;
  private readonly months?: Column;
  private readonly years?: Column;
  private readonly scale?: Column;
  private readonly asksForScale2: boolean;

  constructor(
    private readonly columns: Columns,
    private readonly ruleSets: RuleSet[],
    private readonly chosen: { ruleSet?: RuleSet; unit?: TemperatureUnit },
  ) {
    const { header } = columns;
    this.width = header.length;
    this.ruleSet = chosen.ruleSet ?? newsLite;
    this.ids = chosen.ruleSet ? undefined : columns.use(ruleSetColumn);
    [this.months, this.years] = [columns.use(monthsColumn), columns.use(yearsColumn)];
    columns.refuseMixUp(monthsColumn, yearsColumn);
    columns.refuseMixUp(yearsColumn, monthsColumn);
    const hasAge = Boolean(this.months ?? this.years);
    if (needsAge(this.ruleSet) && !hasAge) {
      throw new SetupError(
        `${this.ruleSet.id} needs a column for the age. The columns are ${listed(header)}. ` +
          'Name one with --column ageMonths=header or --column ageYears=header.',
      );
    }

    // A table without ages gets no columns from the rule sets that cannot score it.
    const possible = this.ids ? ruleSets.filter((each) => hasAge || !needsAge(each)) : [this.ruleSet];
    const read = [...new Set([...typesOf(...possible), ...possible.flatMap(signsOfOxygen)])];
    for (const type of read) columns.use(type);
    const given = possible.flatMap((each) => givenTypes(each, columns));
    this.types = typesOf(...possible).filter((type) => given.includes(type));
    this.hasLevels = possible.some(({ levels }) => levels);
    this.hasNotes = possible.some(({ triggers }) => triggers?.some(({ note }) => note));
    this.scale = this.types.includes('SPO2') ? columns.use(scaleColumn) : undefined;
    this.asksForScale2 = /(scale|skala)2|hyper/.test(wordsOf(this.scale?.name ?? '').join(''));

    const lacking = this.ids ? [] : lackingTypes(this.ruleSet, columns);
    if (lacking.length > 0) {
      throw new SetupError(
        `${this.ruleSet.id} needs a column for ${lacking.join(', ')}. The columns are ${listed(header)}. ` +
          `Name one with --column ${lacking[0] ?? ''}=header, or choose another --rule-set.`,
      );
    }
    const lacksScale = !this.scale && this.types.includes('SPO2') && possible.some(hasSpo2Scale2);
    columns.refuseDoubts([...(lacksScale ? [scaleColumn] : []), ...read]);
    this.readerFor(this.ruleSet);
  }

  judge(row: Row): Verdict {
    if (row.length > this.width && !isBlank(row.slice(this.width))) {
      const kind = 'The row has more cells than the header';
      const surplus = listed(row.slice(this.width));
      return {
        reasons: [new Reason(kind, `${kind}, as an unquoted decimal comma gives; left over: ${surplus}`)],
      };
    }
    // The parser keeps the quote of a cell that was opened and never properly closed.
    if (row.some((cell) => cell.startsWith('"') && /[\r\n]/.test(cell)))
      return { reasons: [new Reason('A stray quote joins several lines into one row')] };
    const id = cellOf(row, this.ids);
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
      this.months || this.years || needsAge(ruleSet)
        ? readAge(cellOf(row, this.months), cellOf(row, this.years), ruleSet)
        : undefined;
    if (age instanceof Reason && needsAge(ruleSet)) return { rulesVersion, reasons: [age] };
    const ageMonths = age instanceof Reason ? undefined : age;

    const { measurements, excused, unobtainable, skipped, reasons } = this.readerFor(ruleSet).read(row);
    const scale = cellOf(row, this.scale);
    const spo2Scale = readScale(scale, this.asksForScale2);
    if (spo2Scale === undefined || (spo2Scale === 2 && !hasSpo2Scale2(ruleSet))) {
      const isUnclear = this.asksForScale2 && spo2Scale === undefined;
      reasons.push(
        unreadable('spo2Scale', scale, isUnclear ? 'is not yes or no' : `is not a scale of ${ruleSet.id}`),
      );
    }

    const scored = scoreSet(ruleSet, measurements, { spo2Scale, excused, unobtainable, skipped, ageMonths });
    if (!scored.ok)
      reasons.push(
        ...scored.faults.map(({ type, message }) => new Reason(`${type} is not a valid value`, message)),
      );
    const score = scored.ok && reasons.length === 0 ? scored.result : undefined;
    return { rulesVersion, score, reasons, warning: score && audienceWarning(ruleSet, ageMonths, 'en') };
  }

  private readerFor(ruleSet: RuleSet): SetReader {
    let reader = this.readers.get(ruleSet);
    if (!reader) this.readers.set(ruleSet, (reader = new SetReader(ruleSet, this.columns, this.chosen.unit)));
    return reader;
  }
}
