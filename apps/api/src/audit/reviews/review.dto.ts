import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsIn, IsOptional } from 'class-validator';
import { NextCursor } from '../../platform/http/paging.js';
import { IsDateOrTime, IsIntBetween, IsText, listingChoices } from '../../platform/http/validators.js';

const verdicts = ['in-order', 'follow-up'] as const;
type Verdict = (typeof verdicts)[number];

export class DrawRequest {
  @ApiProperty({ description: 'From the start of this date or time.', example: '2026-10-01' })
  @IsDateOrTime()
  from!: string;

  @ApiProperty({ description: 'Through the end of this date or time.', example: '2026-10-31' })
  @IsDateOrTime()
  to!: string;

  @ApiPropertyOptional({ description: 'How many members of staff to draw.', default: 10 })
  @IsOptional()
  @IsIntBetween(1, 100)
  size?: number;

  @ApiPropertyOptional({ description: 'Draws only among those who worked at this care unit.' })
  @IsOptional()
  @IsText(256)
  careUnit?: string;
}

export class MarkRequest {
  @ApiProperty({ example: 'SE0000000000-9001' })
  @IsText(256)
  actor!: string;

  @ApiProperty({ type: String, enum: verdicts })
  @IsIn(verdicts, listingChoices)
  verdict!: Verdict;

  @ApiPropertyOptional({ example: 'All readings match the rota' })
  @IsOptional()
  @IsText(1000)
  comment?: string;
}

export class Signature {
  @ApiProperty({ example: 'SE0000000000-9002' })
  by!: string;

  @ApiPropertyOptional({ example: 'Test Auditor' })
  byName?: string;

  @ApiProperty({ format: 'date-time' })
  at!: string;
}

export class Mark extends Signature {
  @ApiProperty({ type: String, enum: verdicts })
  verdict!: Verdict;

  @ApiPropertyOptional({ example: 'All readings match the rota' })
  comment?: string;
}

export class Member {
  @ApiProperty({ example: 'SE0000000000-9001' })
  actor!: string;

  @ApiPropertyOptional({ example: 'Test Nurse' })
  actorName?: string;

  @ApiProperty({ type: 'integer', description: 'How many records they left in the period.', example: 412 })
  recordCount!: number;

  @ApiPropertyOptional({ type: Mark, description: 'The latest. The log keeps those before it.' })
  mark?: Mark;
}

/** What the record of a draw holds. */
export class Sample {
  @ApiProperty({ format: 'date-time' })
  from!: string;

  @ApiProperty({
    format: 'date-time',
    description: 'The last moment of the period, at the latest that of the draw.',
  })
  to!: string;

  @ApiPropertyOptional({ example: 'SE0000000000-1001' })
  careUnit?: string;

  @ApiProperty({ type: 'integer', description: 'How many could have been drawn.', example: 240 })
  population!: number;

  @ApiProperty({ type: [Member] })
  members!: Member[];
}

export class Review extends Sample {
  @ApiProperty({ format: 'uuid' })
  id!: string;

  @ApiProperty({ type: String, enum: ['open', 'signed-off'] })
  status!: 'open' | 'signed-off';

  @ApiProperty({ type: Signature })
  drawn!: Signature;

  @ApiPropertyOptional({ type: Signature })
  signedOff?: Signature;

  @ApiProperty({
    description: 'False when one of its records was edited or forged, or a mark before the last was removed.',
  })
  intact!: boolean;
}

export class ReviewPage {
  @ApiProperty({ type: [Review], description: 'Newest first. `from` and `to` go by when it was drawn.' })
  items!: Review[];

  @NextCursor()
  nextCursor!: string | null;
}
