// The shape of a rule-set file and of a response-policy file. Nothing here has a default, since a
// version's hash is taken of what was parsed.
import { z } from 'zod';
import { codePattern } from './measurement.js';
import { neverReached, riskLevels } from './rule-set.js';

const text = z.string().min(1);
const translated = z.strictObject({ en: text, sv: text });
const points = z.int().min(0).max(100);
const threshold = z.int().min(0).max(neverReached);
const months = z.int().min(0);
const edge = z.number().optional();
const code = z.string().regex(codePattern, 'must be in capitals, like HR');
const slug = z.string().regex(/^[\w.-]{1,64}$/, 'must be letters, digits, dots and hyphens');
const choiceValue = z.union([
  z.boolean(),
  z.string().regex(/^[A-Za-z]\w*$/, 'must be a code, like V or mild'),
]);
const spo2Scale = z.literal([1, 2]).optional();
const minutes = z
  .number()
  .positive()
  .max(31 * 24 * 60);
const response = { nextSetWithinMinutes: minutes, acknowledgeWithinMinutes: minutes, advice: translated };

const bandTable = z.strictObject({
  when: z.strictObject({ spo2Scale, oxygen: z.boolean().optional(), ageBand: slug.optional() }).optional(),
  bands: z.array(z.strictObject({ above: edge, upTo: edge, from: edge, below: edge, score: points })).min(1),
});

const anyParameter = {
  type: code,
  name: text,
  labels: translated.optional(),
  shortLabels: translated.optional(),
  optional: z.boolean().optional(),
  unobtainableScore: points.optional(),
  skippable: z.boolean().optional(),
};

const numberParameter = z.strictObject({
  ...anyParameter,
  kind: z.literal('number'),
  unit: text,
  precision: z.int().min(0).max(6),
  rounding: z.enum(['half-up', 'truncate']).optional(),
  replaces: z.strictObject({ type: code, values: z.array(choiceValue).min(1) }).optional(),
  plausible: z.strictObject({ from: z.number(), to: z.number() }).optional(),
  tables: z.array(bandTable).min(1),
});

const choiceParameter = z.strictObject({
  ...anyParameter,
  kind: z.literal('choice'),
  choices: z
    .array(z.strictObject({ value: choiceValue, score: points, labels: translated.optional() }))
    .min(1),
});

const level = z.strictObject({
  name: slug,
  from: points.optional(),
  riskLevel: z.enum(riskLevels),
  labels: translated,
  ...response,
});

const trigger = z.strictObject({
  type: code,
  values: z.array(choiceValue).min(1).optional(),
  from: edge,
  below: edge,
  level: slug.optional(),
  note: translated.optional(),
  isConcern: z.boolean().optional(),
});

const example = z.strictObject({
  name: text,
  ageMonths: months.optional(),
  spo2Scale,
  values: z.record(code, z.union([z.number(), z.boolean(), z.string()])),
  unobtainable: z.array(code).optional(),
  skipped: z.array(code).optional(),
  expect: z.strictObject({
    score: z.int().min(0),
    level: slug.optional(),
    riskLevel: z.enum(riskLevels).optional(),
  }),
});

export const ruleSetFile = z.strictObject({
  id: slug,
  rulesVersion: slug,
  name: text,
  source: text,
  audience: z
    .strictObject({ fromMonths: months.optional(), belowMonths: months.optional(), warning: translated })
    .optional(),
  ageBands: z
    .array(
      z.strictObject({ id: slug, fromMonths: months, belowMonths: months.optional(), labels: translated }),
    )
    .min(1)
    .optional(),
  parameters: z.array(z.discriminatedUnion('kind', [numberParameter, choiceParameter])).min(1),
  groups: z
    .array(z.strictObject({ name: text, types: z.array(code).min(2) }))
    .min(1)
    .optional(),
  risk: z
    .strictObject({
      mediumFrom: threshold,
      highFrom: threshold,
      redScoreFrom: threshold,
      redScoreRisk: z.enum(riskLevels),
    })
    .optional(),
  levels: z.array(level).min(1).optional(),
  triggers: z.array(trigger).optional(),
  plainConcern: z.strictObject({ type: code, value: choiceValue }).optional(),
  examples: z.array(example).optional(),
});

const row = z.strictObject(response);
const stepsByType = z.record(code, z.number().positive()).optional();

export const policyFile = z.strictObject({
  routine: row,
  low: row,
  'low-medium': row,
  medium: row,
  high: row,
  worsening: z
    .strictObject({ source: text.optional(), whenLow: stepsByType, whenHigh: stepsByType })
    .optional(),
});

export type RuleSetFile = z.infer<typeof ruleSetFile>;
export type WrittenNumber = z.infer<typeof numberParameter>;
export type WrittenBand = z.infer<typeof bandTable>['bands'][number];
