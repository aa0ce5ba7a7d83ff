import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Call } from './ladder.js';

/** How far up its ladder an unanswered escalation has come. */
@Entity('alert_call')
export class AlertCallEntity {
  @PrimaryColumn({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'uuid', name: 'escalation_id' })
  escalationId!: string;

  @Column({ type: 'timestamptz', precision: 3, name: 'wakes_at' })
  wakesAt!: Date;

  @Column({ type: 'timestamptz', precision: 3, name: 'began_at' })
  beganAt!: Date;

  @Column({ type: 'boolean', name: 'is_reached' })
  isReached!: boolean;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;

  @Column({ type: 'json' })
  content!: Call;
}
