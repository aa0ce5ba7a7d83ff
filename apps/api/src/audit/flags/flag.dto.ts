import { ApiProperty, ApiPropertyOptional, OmitType } from '@nestjs/swagger';
import { IsIn, IsOptional, Matches } from 'class-validator';
import { NextCursor, PageQuery } from '../../platform/http/paging.js';
import { IsText, listingChoices, mustBe } from '../../platform/http/validators.js';
import { PatientDetails } from '../audit-record.js';
import { flagNames } from './flag-rules.js';
import type { FlagName } from './flag-rules.js';

export const mostRecordsInFlag = 20;

export class FlagQuery extends OmitType(PageQuery, ['cursor']) {
  @ApiPropertyOptional({ description: 'The `nextCursor` of the page before.' })
  @IsOptional()
  @Matches(/^[0-5]\.[\da-f]{2,1536}\.[\da-f-]{0,36}$/, mustBe('the nextCursor of an earlier page'))
  cursor?: string;

  @ApiPropertyOptional({ type: String, enum: flagNames })
  @IsOptional()
  @IsIn(flagNames, listingChoices)
  flag?: FlagName;

  @ApiPropertyOptional({ description: 'The `actor` of a record.' })
  @IsOptional()
  @IsText(256)
  actor?: string;
}

export class Flag {
  @ApiProperty({ type: String, enum: flagNames })
  flag!: FlagName;

  @ApiProperty({ example: 'SE0000000000-9001' })
  actor!: string;

  @ApiPropertyOptional({ example: 'Test Nurse' })
  actorName?: string;

  @ApiProperty({
    type: String,
    format: 'uuid',
    nullable: true,
    description: 'Null when it is about several.',
  })
  patient!: string | null;

  @ApiPropertyOptional({ type: PatientDetails })
  patientDetails?: PatientDetails;

  @ApiProperty({
    type: [String],
    maxItems: mostRecordsInFlag,
    description: 'The ids of the newest records that raised it.',
    example: ['019b3a6e-5c00-7000-8c1f-4e2d9a7b6c5d'],
  })
  records!: string[];

  @ApiProperty({ type: 'integer', description: 'How many records raised it.', example: 1 })
  recordCount!: number;

  @ApiProperty({ format: 'date-time' })
  firstAt!: string;

  @ApiProperty({ format: 'date-time' })
  lastAt!: string;
}

export class FlagPage {
  @ApiProperty({ type: [Flag], description: 'The gravest kind first, then by user and patient.' })
  items!: Flag[];

  @ApiProperty({
    type: 'object',
    additionalProperties: { type: 'integer' },
    description: 'How many there are of each flag, on all pages.',
    example: { emergency: 1 },
  })
  totals!: Record<FlagName, number>;

  @ApiProperty({ format: 'date-time', description: 'Without `from`, 31 days before the end.' })
  from!: string;

  @ApiProperty({ format: 'date-time', description: 'The last moment of the period.' })
  to!: string;

  @NextCursor()
  nextCursor!: string | null;
}
