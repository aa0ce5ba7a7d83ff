import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** A set that was overdue when a discharge, a leave, a death, an order or a closed escalation ended the wait. */
@Entity('missed_set')
@Index('missed_set_at_location', ['locationId', 'dueAt'])
export class MissedSetEntity {
  @PrimaryColumn({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @PrimaryColumn({ type: 'timestamptz', name: 'due_at', precision: 3 })
  dueAt!: Date;

  @Column({ type: 'uuid', name: 'location_id' })
  locationId!: string;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;
}
