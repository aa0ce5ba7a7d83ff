import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RefusedMessage } from './refused.dto.js';

/** A listed sender's message that was not taken. */
@Entity('hl7_refused')
@Index('hl7_refused_once', ['digest'], { unique: true })
@Index('hl7_refused_of_provider', ['careProvider', 'id'])
export class Hl7RefusedEntity {
  @PrimaryColumn({ type: 'uuid' })
  id!: string;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;

  @Column({ type: 'bytea' })
  digest!: Buffer;

  /** The bytes as they arrived. */
  @Column({ type: 'bytea' })
  message!: Buffer;

  @Column({ type: 'json' })
  content!: Omit<RefusedMessage, 'id' | 'receivedAt'>;
}
