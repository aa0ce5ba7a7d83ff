import { Column, Entity, PrimaryColumn } from 'typeorm';

/** When the latest event about a Patient or an Encounter was recorded, and when it took place. */
@Entity('hl7_event_time')
export class Hl7EventTimeEntity {
  @PrimaryColumn({ type: 'uuid', name: 'resource_id' })
  resourceId!: string;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;

  @Column({ type: 'timestamptz', precision: 3, name: 'recorded_at' })
  recordedAt!: Date;

  @Column({ type: 'timestamptz', precision: 3, name: 'happened_at', nullable: true })
  happenedAt!: Date | null;
}
