import type { Language, PolicyRow } from './response-policy.js';

/** From least to most urgent. */
export const riskLevels = ['low', 'low-medium', 'medium', 'high'] as const;
export type RiskLevel = (typeof riskLevels)[number];

/** A threshold that no score reaches. */
export const neverReached = 1000;

export type Spo2Scale = 1 | 2;
export type MeasuredValue = number | boolean | string;

export type Translated = Record<Language, string>;

/** Excludes its start and includes its end. A file's `from` and `below` are read into this form too. */
export interface Band {
  above: number;
  upTo: number;
  score: number;
}

/** What decides between the band tables of one parameter. An absent field matches either way. */
export interface Circumstances {
  spo2Scale?: Spo2Scale;
  oxygen?: boolean;
  /** The id of one of the rule set's age bands. */
  ageBand?: string;
}

export interface BandTable {
  when?: Circumstances;
  bands: Band[];
}

interface ParameterBase {
  type: string;
  name: string;
  labels?: Translated;
  /** For the head of a column. */
  shortLabels?: Translated;
  optional?: boolean;
  /** Its points when it could not be measured. */
  unobtainableScore?: number;
  /** Staff may skip it when they have no concern about it. It then scores 0, and the set is still complete. */
  skippable?: boolean;
}

export interface NumberParameter extends ParameterBase {
  kind: 'number';
  unit: string;
  /** Decimals kept before a value is placed in a band. */
  precision: number;
  /** By default half up. */
  rounding?: 'half-up' | 'truncate';
  /** Its points stand in for those of these choices of another parameter. Beside any other choice it gives none. */
  replaces?: { type: string; values: (boolean | string)[] };
  /** The first and last value that the bands hold, for a standard whose outer bands are open-ended. */
  plausible?: { from: number; to: number };
  tables: BandTable[];
}

export interface Choice {
  value: boolean | string;
  score: number;
  labels?: Translated;
}

export interface ChoiceParameter extends ParameterBase {
  kind: 'choice';
  choices: Choice[];
}

export type Parameter = NumberParameter | ChoiceParameter;

/** In completed months. */
export interface AgeSpan {
  fromMonths?: number;
  belowMonths?: number;
}

export interface AgeBand extends AgeSpan {
  id: string;
  fromMonths: number;
  labels: Translated;
}

export interface Audience extends AgeSpan {
  /** For a patient of any other age. */
  warning: Translated;
}

export interface Level extends PolicyRow {
  name: string;
  /** The least total that gives it. Without one, only a trigger does. */
  from?: number;
  riskLevel: RiskLevel;
  labels: Translated;
}

/** A value that sets a least level, or adds a note to the advice, whatever the points. */
export interface Trigger {
  type: string;
  values?: (boolean | string)[];
  from?: number;
  below?: number;
  level?: string;
  note?: Translated;
  /** The value says that somebody is worried, which escalates at any level. */
  isConcern?: boolean;
}

/** Of these parameters, only the one with the most points counts in the total. */
export interface ParameterGroup {
  name: string;
  types: string[];
}

export interface Example {
  name: string;
  ageMonths?: number;
  spo2Scale?: Spo2Scale;
  values: Record<string, MeasuredValue>;
  unobtainable?: string[];
  skipped?: string[];
  expect: { score: number; level?: string; riskLevel?: RiskLevel };
}

export interface RuleSet {
  id: string;
  rulesVersion: string;
  name: string;
  source: string;
  audience?: Audience;
  ageBands?: AgeBand[];
  parameters: Parameter[];
  groups?: ParameterGroup[];
  /** Where a file has levels and leaves this out, it is what the levels imply. */
  risk: {
    mediumFrom: number;
    highFrom: number;
    /** The points at which a single parameter is a red score. */
    redScoreFrom: number;
    /** The least risk that a red score gives. */
    redScoreRisk: RiskLevel;
  };
  /** From least to most urgent. */
  levels?: Level[];
  triggers?: Trigger[];
  /** The choice that a set's `concern: true` stands for. */
  plainConcern?: { type: string; value: boolean | string };
  examples?: Example[];
}

export function isRequired(parameter: Parameter): boolean {
  return !parameter.optional;
}

export function parameterOf(ruleSet: RuleSet, type: string): Parameter | undefined {
  return ruleSet.parameters.find((parameter) => parameter.type === type);
}

export function hasSpo2Scale2(ruleSet: RuleSet): boolean {
  return ruleSet.parameters.some(
    (parameter) => parameter.kind === 'number' && parameter.tables.some(({ when }) => when?.spo2Scale === 2),
  );
}

/** The tables that may apply. There is exactly one when all circumstances are known. */
export function tablesFor(parameter: NumberParameter, circumstances: Circumstances): BandTable[] {
  return parameter.tables.filter((table) => mayApply(table, circumstances));
}

export function mayApply({ when }: BandTable, { spo2Scale, oxygen, ageBand }: Circumstances): boolean {
  return (
    !when || (fits(when.spo2Scale, spo2Scale) && fits(when.oxygen, oxygen) && fits(when.ageBand, ageBand))
  );
}

function fits<T>(asked?: T, known?: T): boolean {
  return asked === undefined || known === undefined || asked === known;
}

/** The ends of the valid range as messages show them. */
export function validRange({ plausible, tables }: NumberParameter): { from: number; to: number } {
  const bands = tables.flatMap((table) => table.bands);
  return (
    plausible ?? {
      from: Math.min(...bands.map((band) => band.above)),
      to: Math.max(...bands.map((band) => band.upTo)),
    }
  );
}

export function higherRisk(a: RiskLevel, b: RiskLevel): RiskLevel {
  return riskLevels.indexOf(a) >= riskLevels.indexOf(b) ? a : b;
}
