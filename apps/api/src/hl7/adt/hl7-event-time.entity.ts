import { Column, Entity, PrimaryColumn } from 'typeorm';

/** When the latest event that changed a Patient or an Encounter took place. */
@Entity('hl7_event_time')
export class Hl7EventTimeEntity {
  @PrimaryColumn({ type: 'uuid', name: 'resource_id' })
  resourceId!: string;

  @Column({ type: 'text', collation: 'C', name: 'care_provider' })
  careProvider!: string;

  @Column({ type: 'timestamptz', precision: 3, name: 'happened_at' })
  happenedAt!: Date;
}
