import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** One Patient replaced by another. Its id tells when. */
@Entity('patient_merge')
@Index('patient_merge_in_force', ['sourceId'], { unique: true, where: 'unmerged_at IS NULL' })
export class PatientMergeEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column({ type: 'uuid', name: 'source_id' })
  sourceId!: string;

  @Column({ type: 'uuid', name: 'target_id' })
  targetId!: string;

  @Column({ type: 'timestamptz', name: 'unmerged_at', precision: 3, nullable: true })
  unmergedAt!: Date | null;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;
}
