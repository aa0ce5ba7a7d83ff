/** From least to most urgent. */
export const riskLevels = ['low', 'low-medium', 'medium', 'high'] as const;
export type RiskLevel = (typeof riskLevels)[number];

export type Spo2Scale = 1 | 2;
export type MeasuredValue = number | boolean | string;

/** Excludes its start and includes its end. */
export interface Band {
  above: number;
  upTo: number;
  score: number;
}

/** What decides between the band tables of one parameter. An absent field matches either way. */
export interface Circumstances {
  spo2Scale?: Spo2Scale;
  oxygen?: boolean;
}

export interface BandTable {
  when?: Circumstances;
  bands: Band[];
}

export interface NumberParameter {
  type: string;
  name: string;
  kind: 'number';
  unit: string;
  /** Decimals kept before a value is placed in a band. */
  precision: number;
  /** The first and last value that the bands hold, for a standard whose outer bands are open-ended. */
  plausible?: { from: number; to: number };
  tables: BandTable[];
}

export interface ChoiceParameter {
  type: string;
  name: string;
  kind: 'choice';
  choices: { value: boolean | string; score: number }[];
}

export type Parameter = NumberParameter | ChoiceParameter;

export interface RuleSet {
  id: string;
  rulesVersion: string;
  name: string;
  source: string;
  parameters: Parameter[];
  risk: {
    mediumFrom: number;
    highFrom: number;
    /** The points at which a single parameter is a red score. */
    redScoreFrom: number;
    /** The least risk that a red score gives. */
    redScoreRisk: RiskLevel;
  };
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
export function tablesFor(parameter: NumberParameter, { spo2Scale, oxygen }: Circumstances): BandTable[] {
  const fits = <T>(asked?: T, known?: T): boolean =>
    asked === undefined || known === undefined || asked === known;
  return parameter.tables.filter(
    ({ when }) => fits(when?.spo2Scale, spo2Scale) && fits(when?.oxygen, oxygen),
  );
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
