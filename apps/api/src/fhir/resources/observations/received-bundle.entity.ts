import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The latest NEWS2 bundle under each id that a sender has used. */
@Entity('received_bundle')
export class ReceivedBundleEntity {
  @PrimaryColumn({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @PrimaryColumn({ type: 'text', name: 'external_id', collation: 'C' })
  externalId!: string;

  /** The bundle's `meta.lastUpdated`, in milliseconds since 1970. */
  @Column({ type: 'float8', name: 'last_updated', nullable: true })
  lastUpdated!: number | null;

  @Column('text')
  digest!: string;

  @Column({ type: 'uuid', name: 'news2_id' })
  news2Id!: string;

  @Column({ type: 'uuid', name: 'observation_ids', array: true })
  observationIds!: string[];
}
