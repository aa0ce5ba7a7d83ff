import { ApiProperty } from '@nestjs/swagger';

export class Break {
  @ApiProperty({
    type: String,
    nullable: true,
    format: 'uuid',
    description: 'The record, where one can be named.',
  })
  recordId!: string | null;

  @ApiProperty({ example: 'The record was edited, or not written by Vaka.' })
  reason!: string;
}

export class Verification {
  @ApiProperty({ example: true })
  valid!: boolean;

  @ApiProperty({ description: 'How many records were read.', example: 1042 })
  checked!: number;

  @ApiProperty({ type: Break, nullable: true, example: null })
  firstBroken!: Break | null;
}
