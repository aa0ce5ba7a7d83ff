import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import type { User } from '../auth/actor.js';

export class Author {
  @ApiProperty({
    description: 'An HSA-id, or the subject of a system account.',
    example: 'SE0000000000-9001',
  })
  id!: string;

  @ApiPropertyOptional({ example: 'Test Nurse' })
  name?: string;
}

export const authorOf = ({ hsaId, subject, name }: User): Author => ({ id: hsaId ?? subject, name });
