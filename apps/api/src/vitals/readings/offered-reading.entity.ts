import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Reading } from './reading.js';

/** A reading whose id has been given out, so that a set can name it. */
@Entity('offered_reading')
export class OfferedReadingEntity {
  @PrimaryColumn({ type: 'uuid' })
  id!: string;

  @Column({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;

  @Column({ type: 'json' })
  content!: Reading;
}
