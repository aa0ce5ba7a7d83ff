import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Escalation } from './escalation.dto.js';

/** A call for help. A patient has at most one that is open. */
@Entity('escalation')
@Index('escalation_open', ['patientId'], { unique: true, where: 'is_open' })
@Index('escalation_timer', ['climbsAt'], { where: 'climbs_at IS NOT NULL' })
@Index('escalation_at_location', ['locationId', 'openedAt'], { where: 'location_id IS NOT NULL' })
@Index('escalation_of_patient', ['patientId', 'id'])
export class EscalationEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'uuid', name: 'location_id', nullable: true })
  locationId!: string | null;

  @Column({ type: 'timestamptz', name: 'opened_at', precision: 3 })
  openedAt!: Date;

  /** The timer: set while an acknowledgement is awaited, and cleared by the climb. */
  @Column({ type: 'timestamptz', name: 'climbs_at', precision: 3, nullable: true })
  climbsAt!: Date | null;

  @Column({ type: 'boolean', name: 'is_open' })
  isOpen!: boolean;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @Column('json')
  content!: Escalation;

  /** The HSA-id of the care unit that recorded it. */
  @Column({ type: 'text', name: 'care_unit', collation: 'C', nullable: true })
  careUnit!: string | null;
}
