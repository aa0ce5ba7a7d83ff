import { Column, Entity, PrimaryColumn } from 'typeorm';
import { bigintAsNumber } from '../../platform/database/bigint-as-number.js';

/** One signed link in a care provider’s chain. */
@Entity('audit_block')
export class AuditBlockEntity {
  @PrimaryColumn({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  /** How many records the chain holds, up to the end of this block. */
  @PrimaryColumn({ type: 'bigint', transformer: bigintAsNumber })
  sequence!: number;

  @Column({ type: 'uuid', name: 'record_ids', array: true })
  recordIds!: string[];

  @Column('text')
  hash!: string;

  @Column({ type: 'timestamptz', name: 'sealed_at', precision: 3 })
  sealedAt!: Date;

  @Column({ type: 'text', name: 'key_id' })
  keyId!: string;

  @Column('text')
  signature!: string;
}
