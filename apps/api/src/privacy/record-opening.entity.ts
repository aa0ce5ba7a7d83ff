import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Opening } from './privacy.dto.js';

/** One clinician’s active choice, or their opening of blocks. */
@Entity('record_opening')
@Index('record_opening_of_patient', ['patientId', 'clinician', 'expiresAt'])
export class RecordOpeningEntity {
  @PrimaryColumn({ type: 'uuid' })
  id!: string;

  @Column({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'timestamptz', precision: 3, name: 'expires_at' })
  expiresAt!: Date;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;

  @Column({ type: 'text', collation: 'C' })
  clinician!: string;

  @Column({ type: 'text', collation: 'C', name: 'care_unit' })
  careUnit!: string;

  @Column({ type: 'uuid', array: true, name: 'block_ids' })
  blockIds!: string[];

  @Column({ type: 'json' })
  content!: Opening;
}
