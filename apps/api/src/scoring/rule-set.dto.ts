import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import type { ApiPropertyOptions } from '@nestjs/swagger';
import { newsLite, riskLevels } from '#scoring';
import type { MeasuredValue, RiskLevel, Spo2Scale } from '#scoring';

class Translated {
  @ApiProperty()
  en!: string;

  @ApiProperty()
  sv!: string;
}

const choiceValues = {
  type: 'array',
  items: { oneOf: [{ type: 'boolean' }, { type: 'string' }] },
} satisfies ApiPropertyOptions;

class Band {
  @ApiProperty({ description: 'Excluded.' })
  above!: number;

  @ApiProperty({ description: 'Included.' })
  upTo!: number;

  @ApiProperty()
  score!: number;
}

class Circumstances {
  @ApiPropertyOptional({ type: Number, enum: [1, 2] })
  spo2Scale?: Spo2Scale;

  @ApiPropertyOptional()
  oxygen?: boolean;

  @ApiPropertyOptional({ description: 'The id of one of `ageBands`.' })
  ageBand?: string;
}

class BandTable {
  @ApiPropertyOptional({ description: 'When this table applies. Absent means always.' })
  when?: Circumstances;

  @ApiProperty({ type: [Band] })
  bands!: Band[];
}

class Choice {
  @ApiProperty({ oneOf: [{ type: 'boolean' }, { type: 'string' }] })
  value!: boolean | string;

  @ApiProperty()
  score!: number;

  @ApiPropertyOptional()
  labels?: Translated;
}

class Replacement {
  @ApiProperty({ description: 'A choice parameter.' })
  type!: string;

  @ApiProperty(choiceValues)
  values!: (boolean | string)[];
}

class PlausibleRange {
  @ApiProperty()
  from!: number;

  @ApiProperty()
  to!: number;
}

class RuleParameter {
  @ApiProperty()
  type!: string;

  @ApiProperty()
  name!: string;

  @ApiPropertyOptional()
  labels?: Translated;

  @ApiPropertyOptional({ description: 'For the head of a column.' })
  shortLabels?: Translated;

  @ApiPropertyOptional()
  optional?: boolean;

  @ApiPropertyOptional({ description: 'Its points when it could not be measured.' })
  unobtainableScore?: number;

  @ApiPropertyOptional({
    description: 'It may be `skipped`. It then scores 0, and the set is still complete.',
  })
  skippable?: boolean;

  @ApiProperty({ enum: ['number', 'choice'], description: 'A number has `tables`, a choice has `choices`.' })
  kind!: 'number' | 'choice';

  @ApiPropertyOptional()
  unit?: string;

  @ApiPropertyOptional({ description: 'Decimals kept before the band is chosen.' })
  precision?: number;

  @ApiPropertyOptional({ enum: ['half-up', 'truncate'], description: 'Absent means half up.' })
  rounding?: 'half-up' | 'truncate';

  @ApiPropertyOptional({
    description: 'The choices whose points it replaces. Beside any other it gives none.',
  })
  replaces?: Replacement;

  @ApiPropertyOptional()
  plausible?: PlausibleRange;

  @ApiPropertyOptional({ type: [BandTable] })
  tables?: BandTable[];

  @ApiPropertyOptional({ type: [Choice] })
  choices?: Choice[];
}

class RiskThresholds {
  @ApiProperty({ example: 5 })
  mediumFrom!: number;

  @ApiProperty({ example: 7 })
  highFrom!: number;

  @ApiProperty({
    description: 'The points at which one parameter is a red score. 1000 means never.',
    example: 3,
  })
  redScoreFrom!: number;

  @ApiProperty({ type: String, enum: riskLevels, description: 'The least risk that a red score gives.' })
  redScoreRisk!: RiskLevel;
}

class RuleAudience {
  @ApiPropertyOptional()
  fromMonths?: number;

  @ApiPropertyOptional()
  belowMonths?: number;

  @ApiProperty({ description: 'For a patient of any other age.' })
  warning!: Translated;
}

class RuleAgeBand {
  @ApiProperty()
  id!: string;

  @ApiProperty()
  fromMonths!: number;

  @ApiPropertyOptional()
  belowMonths?: number;

  @ApiProperty()
  labels!: Translated;
}

class RuleLevel {
  @ApiProperty()
  name!: string;

  @ApiPropertyOptional({ description: 'The least total that gives it. Without one, only a trigger does.' })
  from?: number;

  @ApiProperty({ type: String, enum: riskLevels })
  riskLevel!: RiskLevel;

  @ApiProperty()
  labels!: Translated;

  @ApiProperty()
  nextSetWithinMinutes!: number;

  @ApiProperty()
  acknowledgeWithinMinutes!: number;

  @ApiProperty()
  advice!: Translated;
}

class RuleTrigger {
  @ApiProperty()
  type!: string;

  @ApiPropertyOptional(choiceValues)
  values?: (boolean | string)[];

  @ApiPropertyOptional({ description: 'Included.' })
  from?: number;

  @ApiPropertyOptional({ description: 'Excluded.' })
  below?: number;

  @ApiPropertyOptional({ description: 'The least level that such a value gives.' })
  level?: string;

  @ApiPropertyOptional({ description: 'Added to the advice.' })
  note?: Translated;

  @ApiPropertyOptional({ description: 'Such a value sets `concern` on a set, which escalates at any level.' })
  isConcern?: boolean;
}

class RuleGroup {
  @ApiProperty()
  name!: string;

  @ApiProperty({ type: [String] })
  types!: string[];
}

class PlainConcern {
  @ApiProperty()
  type!: string;

  @ApiProperty({ oneOf: [{ type: 'boolean' }, { type: 'string' }] })
  value!: boolean | string;
}

class ExpectedResult {
  @ApiProperty()
  score!: number;

  @ApiPropertyOptional()
  level?: string;

  @ApiPropertyOptional({ type: String, enum: riskLevels })
  riskLevel?: RiskLevel;
}

class RuleExample {
  @ApiProperty()
  name!: string;

  @ApiPropertyOptional()
  ageMonths?: number;

  @ApiPropertyOptional({ type: Number, enum: [1, 2] })
  spo2Scale?: Spo2Scale;

  @ApiProperty({
    type: 'object',
    additionalProperties: { oneOf: [{ type: 'number' }, { type: 'boolean' }, { type: 'string' }] },
  })
  values!: Record<string, MeasuredValue>;

  @ApiPropertyOptional({ type: [String] })
  unobtainable?: string[];

  @ApiPropertyOptional({ type: [String] })
  skipped?: string[];

  @ApiProperty()
  expect!: ExpectedResult;
}

export class RuleSetReply {
  @ApiProperty({ example: newsLite.id })
  id!: string;

  @ApiProperty({ example: newsLite.rulesVersion })
  rulesVersion!: string;

  @ApiProperty({ example: newsLite.name })
  name!: string;

  @ApiProperty({ example: newsLite.source })
  source!: string;

  @ApiProperty({ type: [RuleParameter], example: newsLite.parameters })
  parameters!: RuleParameter[];

  @ApiPropertyOptional({
    type: [RuleGroup],
    description: 'Only the highest part of each counts in the total.',
  })
  groups?: RuleGroup[];

  @ApiProperty()
  risk!: RiskThresholds;

  @ApiPropertyOptional({ description: 'Whom it is for, in completed months.' })
  audience?: RuleAudience;

  @ApiPropertyOptional({ type: [RuleAgeBand], description: 'With these, a calculation needs `ageMonths`.' })
  ageBands?: RuleAgeBand[];

  @ApiPropertyOptional({ type: [RuleLevel], description: 'From least to most urgent.' })
  levels?: RuleLevel[];

  @ApiPropertyOptional({ type: [RuleTrigger] })
  triggers?: RuleTrigger[];

  @ApiPropertyOptional({ description: 'The choice that a set’s `concern: true` stands for.' })
  plainConcern?: PlainConcern;

  @ApiPropertyOptional({ type: [RuleExample] })
  examples?: RuleExample[];
}
