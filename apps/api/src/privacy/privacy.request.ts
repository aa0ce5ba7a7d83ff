import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { ArrayNotEmpty, IsIn, IsOptional, IsString } from 'class-validator';
import { openingKinds } from '../audit/audit-record.js';
import type { OpeningKind } from '../audit/audit-record.js';
import { PeriodQuery } from '../platform/http/paging.js';
import { IsText, listingChoices, mustBe } from '../platform/http/validators.js';

/** The period is that of the data, not of the block: a set counts by when it was measured. */
export class BlockRequest extends PeriodQuery {
  @ApiProperty({
    description: 'The HSA-id of the unit whose data is to be blocked.',
    example: 'SE0000000000-1001',
  })
  @IsText(64)
  careUnit!: string;
}

export class LiftRequest {
  @ApiProperty({ example: 'At the patient’s request' })
  @IsText(1000)
  reason!: string;
}

const hsaIds = mustBe('a non-empty list of HSA-ids');

export class AccessRequest {
  @ApiProperty({ type: String, enum: openingKinds, description: 'An active choice opens no block.' })
  @IsIn(openingKinds, listingChoices)
  kind!: OpeningKind;

  @ApiProperty({ example: 'Asked to see the patient by the ward' })
  @IsText(1000)
  reason!: string;

  @ApiPropertyOptional({
    type: [String],
    description: 'The units whose blocks to open. By default all.',
    example: null,
  })
  @IsOptional()
  @IsString({ ...hsaIds, each: true })
  @ArrayNotEmpty(hsaIds)
  careUnits?: string[];
}
