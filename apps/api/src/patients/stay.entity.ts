import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Stay } from './stay.js';

/** A patient’s time as an inpatient under one encounter. */
@Entity('stay')
@Index('stay_of_patient', ['patientId'])
@Index('stay_in_bed', ['bedId'], { where: 'bed_id IS NOT NULL' })
export class StayEntity {
  @PrimaryColumn({ type: 'uuid', name: 'encounter_id' })
  encounterId!: string;

  @Column({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  /** Set only while the stay goes on, so that a bed’s occupants are one look-up. */
  @Column({ type: 'uuid', name: 'bed_id', nullable: true })
  bedId!: string | null;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @Column({ type: 'text', name: 'care_unit', collation: 'C', nullable: true })
  careUnit!: string | null;

  /** The HSA-ids of the care units that manage the patient’s place, nearest first. */
  @Column({ type: 'text', name: 'ward_units', array: true, collation: 'C' })
  wardUnits!: string[];

  @Column('json')
  content!: Stay;
}
