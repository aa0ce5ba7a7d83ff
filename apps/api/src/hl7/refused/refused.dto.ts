import { ApiProperty } from '@nestjs/swagger';
import { NextCursor } from '../../platform/http/paging.js';

/** Its content is left out, since no block or protected identity could be applied to it. */
export class RefusedMessage {
  @ApiProperty({ format: 'uuid' })
  id!: string;

  @ApiProperty({ format: 'date-time', description: 'When it first arrived.' })
  receivedAt!: string;

  @ApiProperty({ description: 'MSH-3.', example: 'PAS' })
  application!: string;

  @ApiProperty({ description: 'MSH-4.', example: 'SJH' })
  facility!: string;

  @ApiProperty({ description: 'MSH-9.', example: 'ADT^A01' })
  type!: string;

  @ApiProperty({ description: 'MSH-10.', example: '4711' })
  controlId!: string;

  @ApiProperty({ type: String, enum: ['AE', 'AR'] })
  acknowledgement!: 'AE' | 'AR';

  @ApiProperty({ example: 'No ward has this identifier, name or alias.' })
  reason!: string;

  @ApiProperty({ type: String, nullable: true, example: 'PV1-3' })
  field!: string | null;
}

export class RefusedMessages {
  @ApiProperty({ type: [RefusedMessage] })
  items!: RefusedMessage[];

  @NextCursor()
  nextCursor!: string | null;
}

export class Replayed {
  @ApiProperty({ type: String, enum: ['AA'] })
  acknowledgement!: 'AA';
}
