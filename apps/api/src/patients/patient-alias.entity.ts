import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Two Patients that are one person since a merge. Each pair stands both ways round. */
@Entity('patient_alias')
export class PatientAliasEntity {
  @PrimaryColumn({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @PrimaryColumn({ type: 'uuid', name: 'alias_id' })
  aliasId!: string;

  /** Whether the alias is the Patient that now stands for the person. */
  @Column({ type: 'boolean', name: 'is_survivor', default: false })
  isSurvivor!: boolean;
}
