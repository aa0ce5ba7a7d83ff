import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Block } from './privacy.dto.js';

/** A patient’s block of what one care unit recorded. */
@Entity('block')
@Index('block_of_patient', ['patientId'])
export class BlockEntity {
  @PrimaryColumn({ type: 'uuid' })
  id!: string;

  @Column({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  /** Milliseconds since 1970, as is `periodEnd`. An open end is infinite. */
  @Column({ type: 'float8', name: 'period_start' })
  periodStart!: number;

  @Column({ type: 'float8', name: 'period_end' })
  periodEnd!: number;

  @Column({ type: 'boolean', name: 'is_lifted' })
  isLifted!: boolean;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;

  @Column({ type: 'text', collation: 'C', name: 'care_unit' })
  careUnit!: string;

  @Column({ type: 'json' })
  content!: Block;
}
