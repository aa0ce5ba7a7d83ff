import { ApiProperty } from '@nestjs/swagger';
import { TextOrNull } from '../../platform/http/api-properties.js';
import { PlaceLabels } from './place-labels.dto.js';

/** Who a patient is and where they lie, as a board's row and an escalation both show it. */
export class PatientAtPlace {
  @ApiProperty({ example: 'Tolvan Testsson' })
  name!: string;

  @TextOrNull('191212121212')
  identityNumber!: string | null;

  @ApiProperty({
    description: 'A protected identity: keep the name off wall screens and printouts.',
    example: false,
  })
  protected!: boolean;

  @TextOrNull('Sal 1')
  room!: string | null;

  @TextOrNull('1:1')
  bed!: string | null;

  @ApiProperty({ description: 'What to show, as alerts word it.' })
  place!: PlaceLabels;
}
