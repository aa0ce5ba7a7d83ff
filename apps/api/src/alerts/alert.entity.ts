import { Column, Entity, Index, PrimaryColumn, Raw } from 'typeorm';
import type { FindOperator } from 'typeorm';
import type { AlertMessage } from './alert-message.js';

/** With the status as a parameter, a prepared statement could not use the partial index `alert_waiting`. */
export const isPending = (): FindOperator<'pending'> =>
  Raw((status) => `${status} = 'pending'`) as FindOperator<'pending'>;

/** One message to one address: in the outbox at first, and afterwards the record of who was called. */
@Entity('alert')
@Index('alert_waiting', ['channel', 'nextAttemptAt'], { where: "status = 'pending'" })
@Index('alert_of_escalation', ['escalationId', 'id'])
export class AlertEntity {
  @PrimaryColumn({ type: 'uuid' })
  id!: string;

  @Column({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'uuid', name: 'escalation_id', nullable: true })
  escalationId!: string | null;

  @Column({ type: 'timestamptz', precision: 3, name: 'created_at' })
  createdAt!: Date;

  @Column({ type: 'timestamptz', precision: 3, name: 'due_at', nullable: true })
  dueAt!: Date | null;

  @Column({ type: 'timestamptz', precision: 3, name: 'next_attempt_at' })
  nextAttemptAt!: Date;

  @Column({ type: 'timestamptz', precision: 3, name: 'delivered_at', nullable: true })
  deliveredAt!: Date | null;

  @Column({ type: 'int' })
  rung!: number;

  @Column({ type: 'int' })
  attempts!: number;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;

  @Column({ type: 'text', collation: 'C' })
  type!: AlertMessage['type'];

  @Column({ type: 'text', collation: 'C' })
  status!: 'pending' | 'delivered' | 'failed';

  @Column({ type: 'text', collation: 'C' })
  channel!: string;

  @Column({ type: 'text', nullable: true })
  error!: string | null;

  @Column({ type: 'json' })
  data!: AlertMessage['data'];
}
