import { ApiProperty, ApiPropertyOptional, ApiSchema } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsIn, IsOptional, ValidateBy, ValidateNested } from 'class-validator';
import { riskLevels } from '#scoring';
import type { MeasuredValue, RiskLevel, Spo2Scale } from '#scoring';
import { AuditRecord } from '../audit/audit-record.js';
import {
  eachAnObject,
  IsIntBetween,
  IsList,
  IsText,
  listingChoices,
  mustBe,
} from '../platform/http/validators.js';

export function isMeasuredValue(value: unknown): value is MeasuredValue {
  return (
    typeof value === 'boolean' || Number.isFinite(value) || (typeof value === 'string' && value.length <= 64)
  );
}

function IsMeasuredValue(): PropertyDecorator {
  return ValidateBy(
    { name: 'isMeasuredValue', validator: { validate: isMeasuredValue } },
    mustBe('a number, a boolean or a letter code, as its type takes'),
  );
}

export function isTypeList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((type) => typeof type === 'string' && type.length <= 64);
}

function IsTypeList(): PropertyDecorator {
  return ValidateBy(
    { name: 'isTypeList', validator: { validate: isTypeList } },
    mustBe('a list of types, like ["SBP"]'),
  );
}

export class MeasurementInput {
  @ApiProperty({ description: 'A parameter of the rule set, in any letter case.', example: 'TEMP' })
  @IsText(64)
  type!: string;

  @ApiProperty({ oneOf: [{ type: 'number' }, { type: 'boolean' }, { type: 'string' }], example: 37 })
  @IsMeasuredValue()
  value!: MeasuredValue;
}

export class CalculateRequest {
  @ApiProperty({
    type: [MeasurementInput],
    example: [
      { type: 'TEMP', value: 37 },
      { type: 'HR', value: 60 },
      { type: 'RR', value: 5 },
    ],
  })
  @IsList({ minItems: 1 })
  @ValidateNested(eachAnObject)
  @Type(() => MeasurementInput)
  measurements!: MeasurementInput[];

  @ApiPropertyOptional({ default: 'news-lite', description: 'The id of a rule set.' })
  @IsOptional()
  @IsText(64)
  ruleSet?: string;

  @ApiPropertyOptional({
    type: Number,
    enum: [1, 2],
    default: 1,
    description: 'Scale 2 only on a physician’s order.',
  })
  @IsOptional()
  @IsIn([1, 2], listingChoices)
  spo2Scale?: Spo2Scale;

  @ApiPropertyOptional({ description: 'In completed months. A rule set with `ageBands` needs it.' })
  @IsOptional()
  @IsIntBetween(0, 150 * 12)
  ageMonths?: number;

  @ApiPropertyOptional({
    type: [String],
    description: 'Types that could not be measured. Each must have an `unobtainableScore` in the rule set.',
  })
  @IsOptional()
  @IsTypeList()
  unobtainable?: string[];

  @ApiPropertyOptional({
    type: [String],
    description:
      'Types that were skipped with no concern, and score 0. Each must be `skippable` in the rule set.',
  })
  @IsOptional()
  @IsTypeList()
  skipped?: string[];

  @ApiPropertyOptional({ description: 'Free text for the audit record.', example: 'ward2-room5' })
  @IsOptional()
  @IsText(256)
  patientRef?: string;
}

export class MeasurementScore extends MeasurementInput {
  @ApiProperty({ example: 0 })
  score!: number;

  @ApiPropertyOptional({ description: 'The value after rounding or truncation, where that changed it.' })
  scoredAs?: number;
}

export class UnobtainableScore {
  @ApiProperty({ example: 'SBP' })
  type!: string;

  @ApiProperty({ example: 4 })
  score!: number;
}

export class ClinicalResponse {
  @ApiProperty({ example: 60 })
  nextSetWithinMinutes!: number;

  @ApiProperty({ example: 'Tell the responsible physician.' })
  advice!: string;
}

/** What the reply to a calculation shares with a set that is recorded at the bedside. */
export class Calculation {
  @ApiProperty({ example: 3 })
  score!: number;

  @ApiProperty({
    type: [MeasurementScore],
    description: 'In the order of the request.',
    example: [
      { type: 'TEMP', value: 37, score: 0 },
      { type: 'HR', value: 60, score: 0 },
      { type: 'RR', value: 5, score: 3 },
    ],
  })
  breakdown!: MeasurementScore[];

  @ApiProperty({ type: String, enum: riskLevels, example: 'low' })
  riskLevel!: RiskLevel;

  @ApiProperty({ description: 'Whether a single parameter scored 3.', example: true })
  redScore!: boolean;

  @ApiProperty()
  response!: ClinicalResponse;

  @ApiProperty({ example: 'news-lite' })
  ruleSet!: string;

  @ApiProperty({ example: 'news-lite-1' })
  rulesVersion!: string;

  @ApiProperty({ example: 'calc_019b3a6e5c0070008c1f4e2d9a7b6c5d' })
  calculationId!: string;
}

@ApiSchema({ name: 'Calculation' })
export class CalculationReply extends Calculation {
  @ApiPropertyOptional({ description: 'The name of one of the rule set’s `levels`, if it has any.' })
  level?: string;

  @ApiPropertyOptional({
    type: [UnobtainableScore],
    description: 'The points in `score` for what could not be measured.',
  })
  unobtainableScores?: UnobtainableScore[];

  @ApiPropertyOptional({ type: [String], description: 'Present when the rule set is not for `ageMonths`.' })
  warnings?: string[];
}

class Replay {
  @ApiProperty({
    type: Number,
    nullable: true,
    description: 'Null when the inputs give no total.',
    example: 3,
  })
  score!: number | null;

  @ApiProperty({
    description: 'Whether score, risk and level come out as they were recorded.',
    example: true,
  })
  matches!: boolean;
}

export class ReplayedCalculation extends AuditRecord {
  @ApiProperty()
  replay!: Replay;
}
