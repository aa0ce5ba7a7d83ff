import { z } from 'zod';
import { codePattern } from './measurement.js';
import { urgencies } from './response-policy.js';
import type { ResponsePolicy } from './response-policy.js';
import { roundHalfUp } from './rounding.js';
import { riskLevels, tablesFor } from './rule-set.js';
import type { Band, ChoiceParameter, NumberParameter, RuleSet } from './rule-set.js';

export class InvalidRules extends Error {
  constructor(readonly problems: string[]) {
    super(problems.join('; '));
  }
}

const text = z.string().min(1);
const points = z.int().min(0).max(100);
const code = z.string().regex(codePattern, 'must be in capitals, like HR');
const slug = z.string().regex(/^[\w.-]{1,64}$/, 'must be letters, digits, dots and hyphens');

const bandTable = z.strictObject({
  when: z
    .strictObject({ spo2Scale: z.literal([1, 2]).optional(), oxygen: z.boolean().optional() })
    .optional(),
  bands: z.array(z.strictObject({ above: z.number(), upTo: z.number(), score: points })).min(1),
});

const parameter = z.discriminatedUnion('kind', [
  z.strictObject({
    type: code,
    name: text,
    kind: z.literal('number'),
    unit: text,
    precision: z.int().min(0).max(6),
    plausible: z.strictObject({ from: z.number(), to: z.number() }).optional(),
    tables: z.array(bandTable).min(1),
  }),
  z.strictObject({
    type: code,
    name: text,
    kind: z.literal('choice'),
    choices: z.array(z.strictObject({ value: z.union([z.boolean(), code]), score: points })).min(1),
  }),
]);

const ruleSetFile: z.ZodType<RuleSet> = z.strictObject({
  id: slug,
  rulesVersion: slug,
  name: text,
  source: text,
  parameters: z.array(parameter).min(1),
  risk: z.strictObject({
    mediumFrom: points,
    highFrom: points,
    redScoreFrom: points,
    redScoreRisk: z.enum(riskLevels),
  }),
});

const minutes = z
  .number()
  .positive()
  .max(31 * 24 * 60);
const policyFile: z.ZodType<ResponsePolicy> = z.record(
  z.enum(urgencies),
  z.strictObject({
    nextSetWithinMinutes: minutes,
    acknowledgeWithinMinutes: minutes,
    advice: z.strictObject({ en: text, sv: text }),
  }),
);

/** Checks the content of a rule-set file. Throws {@link InvalidRules} with every problem found. */
export function parseRuleSet(json: unknown): RuleSet {
  return parse(ruleSetFile, json, ({ parameters, risk }) => [
    ...repeated(parameters.map(({ type }) => type)).map((type) => `${type} is defined twice`),
    ...parameters.flatMap((each) =>
      (each.kind === 'number' ? numberProblems(each) : choiceProblems(each)).map(
        (found) => `${each.type}: ${found}`,
      ),
    ),
    ...(risk.mediumFrom < risk.highFrom ? [] : ['risk.mediumFrom must be below risk.highFrom']),
  ]);
}

/** Checks the content of a response-policy file. Throws {@link InvalidRules} with every problem found. */
export function parseResponsePolicy(json: unknown): ResponsePolicy {
  return parse(policyFile, json, (policy) =>
    urgencies.flatMap((urgency, index) => {
      const calmer = urgencies[index - 1];
      return calmer && policy[urgency].nextSetWithinMinutes > policy[calmer].nextSetWithinMinutes
        ? [`${urgency} must not wait longer for the next set than ${calmer}`]
        : [];
    }),
  );
}

function parse<T>(schema: z.ZodType<T>, json: unknown, problemsOf: (parsed: T) => string[]): T {
  const { data, error } = schema.safeParse(json);
  if (error)
    throw new InvalidRules(
      error.issues.map(({ path, message }) => `${path.join('.') || 'file'}: ${message}`),
    );
  const problems = problemsOf(data);
  if (problems.length > 0) throw new InvalidRules(problems);
  return data;
}

function numberProblems(number: NumberParameter): string[] {
  const problems = number.tables.flatMap(({ bands }) => bandProblems(bands));

  for (const spo2Scale of [1, 2] as const) {
    for (const oxygen of [false, true]) {
      const { length } = tablesFor(number, { spo2Scale, oxygen });
      if (length !== 1)
        problems.push(`${length} tables apply on scale ${spo2Scale} ${oxygen ? 'on oxygen' : 'on air'}`);
    }
  }

  const spans = number.tables.map(({ bands }) => {
    const first = roundHalfUp((bands[0]?.above ?? NaN) + 10 ** -number.precision, number.precision);
    return `${first}–${bands.at(-1)?.upTo ?? NaN}`;
  });
  if (number.plausible) spans.push(`${number.plausible.from}–${number.plausible.to}`);
  const distinct = [...new Set(spans)];
  if (distinct.length > 1)
    problems.push(`the tables and plausible range cover different values (${distinct.join(', ')})`);
  return problems;
}

function bandProblems(bands: Band[]): string[] {
  return bands.flatMap(({ above, upTo }, index) => {
    const previousEnd = bands[index - 1]?.upTo ?? above;
    if (above >= upTo) return [`the band (${above}, ${upTo}] is empty`];
    if (above > previousEnd) return [`there is a gap between ${previousEnd} and ${above}`];
    return above < previousEnd ? [`bands overlap between ${above} and ${previousEnd}`] : [];
  });
}

function choiceProblems({ choices }: ChoiceParameter): string[] {
  return repeated(choices.map(({ value }) => String(value))).map((value) => `${value} is defined twice`);
}

function repeated(values: string[]): string[] {
  return values.filter((value, index) => values.indexOf(value) !== index);
}
