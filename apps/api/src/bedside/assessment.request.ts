import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsBoolean, IsIn, IsObject, IsOptional, ValidateNested } from 'class-validator';
import {
  eachAnObject,
  IsIntBetween,
  IsList,
  IsText,
  IsTimeWithOffset,
  listingChoices,
  mustBe,
} from '../platform/http/validators.js';
import { MeasurementInput } from '../scoring/calculation.dto.js';

const missingReasons = ['refused', 'unobtainable', 'no-equipment', 'skipped'] as const;

export class MissingMeasurement {
  @ApiProperty({ example: 'SBP' })
  @IsText(64)
  type!: string;

  @ApiProperty({
    type: String,
    enum: missingReasons,
    description:
      '`unobtainable` always escalates. `skipped` means with no concern, is only for a `skippable` parameter, and leaves the set complete.',
  })
  @IsIn(missingReasons, listingChoices)
  reason!: (typeof missingReasons)[number];
}

const example = Object.entries({
  RR: 22,
  SPO2: 95,
  OXYGEN: true,
  O2_FLOW: 2,
  SBP: 128,
  HR: 96,
  ACVPU: 'A',
  TEMP: 37.8,
});

export class BedsideMeasurement extends MeasurementInput {
  @ApiPropertyOptional({
    format: 'uuid',
    description: 'The monitor’s reading that the nurse confirms by this value.',
    example: null,
  })
  @IsOptional()
  @IsText(64)
  readingId?: string;
}

export class ExpectedScoring {
  @ApiProperty({ type: Number, enum: [1, 2] })
  @IsIn([1, 2], listingChoices)
  spo2Scale!: 1 | 2;

  @ApiPropertyOptional({ description: 'For a rule set that scores by age.' })
  @IsOptional()
  @IsIntBetween(0, 2400)
  ageMonths?: number;
}

const expectedDescription =
  'What the form showed the points by. If the set would get other points, it is refused with 409 and `scored-otherwise`. ' +
  'Leave it out when nobody waits for the answer. It does not count when a repeat is told from a new request.';

export class AssessmentRequest {
  @ApiProperty({
    type: [BedsideMeasurement],
    description:
      'As for calculate. `DBP`, `O2_FLOW` and `PAIN` may be added; they are stored and not scored.',
    example: example.map(([type, value]) => ({ type, value })),
  })
  @IsList()
  @ValidateNested(eachAnObject)
  @Type(() => BedsideMeasurement)
  measurements!: BedsideMeasurement[];

  @ApiPropertyOptional({
    type: [MissingMeasurement],
    description: 'Every required type that was not measured.',
    example: [],
  })
  @IsOptional()
  @IsList()
  @ValidateNested(eachAnObject)
  @Type(() => MissingMeasurement)
  missing?: MissingMeasurement[];

  @ApiPropertyOptional({
    description: 'By default that of the monitoring plan, else news2.',
    example: 'news2',
  })
  @IsOptional()
  @IsText(64)
  ruleSet?: string;

  @ApiPropertyOptional({ format: 'date-time', description: 'By default now.', example: null })
  @IsOptional()
  @IsTimeWithOffset()
  measuredAt?: string;

  @ApiPropertyOptional({
    description:
      'Escalates whatever the score. In a rule set with `plainConcern`, it also sets that choice’s level.',
    example: false,
  })
  @IsOptional()
  @IsBoolean(mustBe('true or false'))
  concern?: boolean;

  @ApiPropertyOptional({ example: 'Short of breath after the toilet' })
  @IsOptional()
  @IsText(2000)
  note?: string;

  @ApiPropertyOptional({ type: ExpectedScoring, description: expectedDescription, example: null })
  @IsOptional()
  @IsObject(mustBe('an object'))
  @ValidateNested()
  @Type(() => ExpectedScoring)
  expected?: ExpectedScoring;
}

export class InvalidateRequest {
  @ApiProperty({ example: 'Wrong patient' })
  @IsText(1000)
  reason!: string;
}

export class CorrectRequest {
  @ApiProperty({ example: 'The pulse was mistyped' })
  @IsText(1000)
  reason!: string;

  @ApiPropertyOptional({
    type: [MeasurementInput],
    description: 'The values that change. All others are kept.',
    example: [{ type: 'HR', value: 80 }],
  })
  @IsOptional()
  @IsList()
  @ValidateNested(eachAnObject)
  @Type(() => MeasurementInput)
  measurements?: MeasurementInput[];

  @ApiPropertyOptional({
    type: [MissingMeasurement],
    description: 'The types that were not measured after all.',
    example: [],
  })
  @IsOptional()
  @IsList()
  @ValidateNested(eachAnObject)
  @Type(() => MissingMeasurement)
  missing?: MissingMeasurement[];

  @ApiPropertyOptional({ type: ExpectedScoring, description: expectedDescription, example: null })
  @IsOptional()
  @IsObject(mustBe('an object'))
  @ValidateNested()
  @Type(() => ExpectedScoring)
  expected?: ExpectedScoring;
}
