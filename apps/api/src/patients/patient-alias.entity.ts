import { Entity, PrimaryColumn } from 'typeorm';

/** Two Patients that are one person since a merge. Each pair stands both ways round. */
@Entity('patient_alias')
export class PatientAliasEntity {
  @PrimaryColumn({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @PrimaryColumn({ type: 'uuid', name: 'alias_id' })
  aliasId!: string;
}
