import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { BoardRow } from '../board/board.dto.js';
import type { StoredRow } from '../rules/board.js';

const eventTypes = [
  'admission',
  'stay',
  'discharge',
  'assessment',
  'invalidation',
  'plan',
  'escalation',
  'overdue',
  'access',
  'reading',
  'reset',
] as const;
export type EventType = (typeof eventTypes)[number];

export class WardEvent {
  @ApiProperty({
    type: String,
    enum: eventTypes,
    description: '`reset` means that the events asked for are gone: read the board again.',
  })
  type!: EventType;

  @ApiPropertyOptional({ format: 'uuid' })
  patientId?: string;

  @ApiPropertyOptional({
    type: BoardRow,
    nullable: true,
    description: 'The patient’s row after the change. Null when they have left the ward.',
  })
  row?: BoardRow | null;
}

export interface StoredEvent {
  type: EventType;
  patientId: string;
  row: StoredRow | null;
}
