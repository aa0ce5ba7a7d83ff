import { ApiProperty, ApiPropertyOptional, IntersectionType, PickType } from '@nestjs/swagger';
import { TextOrNull } from '../../platform/http/api-properties.js';
import { BoardRow } from '../board/board.dto.js';
import { Escalation } from '../escalations/escalation.dto.js';

export class OpenEscalation extends IntersectionType(
  Escalation,
  PickType(BoardRow, [
    'name',
    'identityNumber',
    'protected',
    'room',
    'bed',
    'place',
    'score',
    'minimumScore',
  ]),
) {
  @ApiProperty({
    type: String,
    format: 'uuid',
    nullable: true,
    description: 'Null for a patient on no ward.',
  })
  wardId!: string | null;

  @TextOrNull('Avdelning 3')
  ward!: string | null;
}

export class OpenEscalations {
  @ApiProperty({ type: [OpenEscalation], description: 'Most urgent first.' })
  items!: OpenEscalation[];
}

const eventTypes = ['changed', 'closed', 'left', 'reset'] as const;

export class EscalationEvent {
  @ApiProperty({
    type: String,
    enum: eventTypes,
    description:
      '`changed` also tells of one that is new to the list. `left` means that it is now another care unit’s. `reset` means that the events asked for are gone: read the list again.',
  })
  type!: (typeof eventTypes)[number];

  @ApiPropertyOptional({ format: 'uuid' })
  escalationId?: string;

  @ApiPropertyOptional({ format: 'uuid' })
  patientId?: string;

  @ApiPropertyOptional({
    type: OpenEscalation,
    nullable: true,
    description: 'As the list now has it. Null when it has closed or left.',
  })
  escalation?: OpenEscalation | null;
}
