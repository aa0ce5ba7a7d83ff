import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { openingKinds } from '../audit/audit-record.js';
import type { OpeningKind } from '../audit/audit-record.js';
import { Id, TextOrNull, Time } from '../platform/http/api-properties.js';
import { Author } from '../record/author.js';

export class Lifting {
  @Time()
  at!: string;

  @ApiPropertyOptional({ description: 'A patient is not told the names of staff.' })
  by?: Author;

  @ApiProperty({ example: 'At the patient’s request' })
  reason!: string;
}

export class Block {
  @Id()
  id!: string;

  @ApiProperty({ description: 'The HSA-id of the unit whose data is blocked.', example: 'SE0000000000-1001' })
  careUnit!: string;

  @ApiProperty({ example: 'Medicinkliniken' })
  careUnitName!: string;

  @TextOrNull(null, 'As it was given. Null for no start.')
  from!: string | null;

  @TextOrNull(null, 'As it was given, and included. Null for no end.')
  to!: string | null;

  @Time()
  createdAt!: string;

  @ApiPropertyOptional({ description: 'A patient is not told the names of staff.' })
  createdBy?: Author;

  @ApiProperty({ type: Lifting, nullable: true, description: 'Null while it is in force.', example: null })
  lifted!: Lifting | null;
}

export class Blocks {
  @ApiProperty({ type: [Block], description: 'Newest first, with those that have been lifted.' })
  items!: Block[];
}

export class Opening {
  @Id()
  id!: string;

  @ApiProperty({ type: String, enum: openingKinds })
  kind!: OpeningKind;

  @ApiProperty({ example: 'Unconscious on arrival' })
  reason!: string;

  @ApiProperty({
    type: [String],
    description: 'The units whose blocks it opened.',
    example: ['SE0000000000-1001'],
  })
  careUnits!: string[];

  @Time()
  openedAt!: string;

  @Time()
  expiresAt!: string;
}
