import { ApiProperty } from '@nestjs/swagger';

export class Translated {
  @ApiProperty({ example: 'Avdelning 3, room 2, bed 1' })
  en!: string;

  @ApiProperty({ example: 'Avdelning 3, rum 2, plats 1' })
  sv!: string;
}

export class PlaceLabels {
  @ApiProperty({
    description: 'No other bed of the care provider reads the same. Empty where none is known.',
  })
  full!: Translated;

  @ApiProperty({ description: 'Without the ward, for that ward’s own pages. Empty with no room or bed.' })
  inWard!: Translated;
}
