import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Whether a complete set came in time. */
@Entity('set_timing')
export class SetTimingEntity {
  @PrimaryColumn({ type: 'uuid', name: 'assessment_id' })
  assessmentId!: string;

  /** When the set was due, as known on its arrival. */
  @Column({ type: 'timestamptz', name: 'was_due_at', precision: 3, nullable: true })
  wasDueAt!: Date | null;

  /** When the set before it was measured. */
  @Column({ type: 'timestamptz', precision: 3, nullable: true })
  follows!: Date | null;

  /** When this set alone makes the next one due. */
  @Column({ type: 'timestamptz', name: 'next_due_at', precision: 3 })
  nextDueAt!: Date;
}
