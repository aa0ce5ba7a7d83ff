import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsIn, IsNumber, IsOptional, ValidateNested } from 'class-validator';
import { catalogueEntries } from '#scoring';
import { currentTime } from '../platform/clock.js';
import { unprocessable } from '../platform/failure.js';
import { Id, Time } from '../platform/http/api-properties.js';
import {
  eachAnObject,
  IsList,
  IsText,
  IsTimeWithOffset,
  listingChoices,
  mustBe,
} from '../platform/http/validators.js';
import { problemWith } from '../vitals/readings/reading.js';
import type { NewReading, Reading as StoredReading } from '../vitals/readings/reading.js';

const monitoredTypes = [...catalogueEntries].flatMap(([type, { mdc }]) => (mdc ? [type] : []));

export class ReadingInput {
  @ApiProperty({ type: String, enum: monitoredTypes, example: 'HR' })
  @IsIn(monitoredTypes, listingChoices)
  type!: string;

  @ApiProperty({ description: 'In the unit that assessments use.', example: 96 })
  @IsNumber({}, mustBe('a number'))
  value!: number;

  @ApiPropertyOptional({ format: 'date-time', description: 'By default now.', example: null })
  @IsOptional()
  @IsTimeWithOffset()
  measuredAt?: string;

  @ApiProperty({ example: 'Monitor 12' })
  @IsText(128)
  device!: string;
}

export class ReadingsRequest {
  @ApiProperty({ type: [ReadingInput], example: [{ type: 'HR', value: 96, device: 'Monitor 12' }] })
  @ValidateNested(eachAnObject)
  @IsList({ minItems: 1 })
  @Type(() => ReadingInput)
  items!: ReadingInput[];
}

export function newReadingsIn({ items }: ReadingsRequest): NewReading[] {
  const now = currentTime();
  const readings = items.map(({ type, value, device, measuredAt }) => ({
    type,
    value,
    device,
    measuredAt: new Date(measuredAt ?? now),
  }));
  const faults = readings.flatMap((reading, index) => {
    const message = problemWith(reading, now);
    return message ? [{ type: reading.type, value: reading.value, field: `items[${index}]`, message }] : [];
  });
  if (faults.length > 0) throw unprocessable(faults);
  return readings;
}

export class Reading implements StoredReading {
  @Id('A measurement names it as its `readingId`.')
  id!: string;

  @ApiProperty({ example: 'HR' })
  type!: string;

  @ApiProperty({ example: 96 })
  value!: number;

  @Time()
  measuredAt!: string;

  @ApiProperty({ example: 'Monitor 12' })
  device!: string;
}

export class Readings {
  @ApiProperty({ type: [Reading] })
  items!: Reading[];

  @ApiProperty({
    description: 'There are readings that are blocked, or need an active choice.',
    example: false,
  })
  withheld!: boolean;
}
