import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Reading, RedRun } from './reading.js';

/** What a patient’s monitors last said. */
@Entity('latest_readings')
export class LatestReadingsEntity {
  @PrimaryColumn({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'timestamptz', precision: 3, name: 'received_at' })
  receivedAt!: Date;

  @Column({ type: 'timestamptz', precision: 3, name: 'audited_at' })
  auditedAt!: Date;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;

  @Column({ type: 'text', collation: 'C', name: 'care_unit', nullable: true })
  careUnit!: string | null;

  @Column({ type: 'json' })
  readings!: Reading[];

  @Column({ type: 'json' })
  reds!: RedRun[];
}
