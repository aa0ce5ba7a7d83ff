import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Plan } from './plan.js';

/** One version of a patient’s monitoring plan. It is never changed or removed. */
@Entity('monitoring_plan')
export class MonitoringPlanEntity {
  @PrimaryColumn({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @PrimaryColumn('uuid')
  id!: string;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @Column('json')
  content!: Plan;

  /** The HSA-id of the care unit that recorded it. */
  @Column({ type: 'text', name: 'care_unit', collation: 'C', nullable: true })
  careUnit!: string | null;
}
