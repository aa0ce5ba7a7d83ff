import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Since when a merge or an unmerge has left it uncertain that the latest sets are this patient’s. */
@Entity('set_doubt')
export class SetDoubtEntity {
  @PrimaryColumn({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'timestamptz', precision: 3 })
  since!: Date;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;
}
