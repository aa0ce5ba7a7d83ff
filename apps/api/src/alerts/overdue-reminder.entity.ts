import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The last due time that a patient’s ward was reminded of. */
@Entity('overdue_reminder')
export class OverdueReminderEntity {
  @PrimaryColumn({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'timestamptz', precision: 3, name: 'due_at' })
  dueAt!: Date;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;
}
