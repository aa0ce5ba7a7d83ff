import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Invalidation, VitalSet } from './vital-set.js';

type FieldWithColumn = 'id' | 'patientId' | 'measuredAt' | 'observationIds' | 'careUnit' | 'invalidated';

/** A set from before release 0.2.0 has all of its fields here, and no `observationTypes`. */
export interface SetContent extends Omit<VitalSet, FieldWithColumn> {
  /** The type of each of the row's `observationIds`. */
  observationTypes?: string[];
}

/** A scored set of vital signs. `content` is the record, and the other columns are what it is found by. */
@Entity('assessment')
@Index('assessment_of_patient', ['patientId', 'measuredAt', 'id'])
@Index('assessment_of_unit', ['patientId', 'careUnit'])
@Index('assessment_at_location', ['locationId', 'measuredAt'], { where: 'location_id IS NOT NULL' })
export class AssessmentEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column({ type: 'uuid', name: 'patient_id' })
  patientId!: string;

  @Column({ type: 'uuid', name: 'location_id', nullable: true })
  locationId!: string | null;

  @Column({ type: 'timestamptz', name: 'measured_at', precision: 3 })
  measuredAt!: Date;

  @Column({ type: 'boolean', name: 'is_complete' })
  isComplete!: boolean;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @Column({ type: 'uuid', name: 'observation_ids', array: true })
  observationIds!: string[];

  /** The fields of the set that have no column. */
  @Column('json')
  content!: SetContent;

  @Column({ type: 'json', nullable: true })
  invalidation!: Invalidation | null;

  /** The HSA-id of the care unit that recorded it. */
  @Column({ type: 'text', name: 'care_unit', collation: 'C', nullable: true })
  careUnit!: string | null;

  /** The NEWS2 that a partial set of single vital signs has become part of. */
  @Column({ type: 'uuid', name: 'taken_up_by', nullable: true })
  takenUpBy!: string | null;
}
