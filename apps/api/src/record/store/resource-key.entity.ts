import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** A term that a search may start from. */
@Entity('resource_key')
@Index('resource_key_claim', ['key', 'careProvider'], { unique: true, where: 'is_claim' })
@Index('resource_key_resource', ['resourceId'])
export class ResourceKeyEntity {
  @PrimaryColumn({ type: 'text', collation: 'C' })
  key!: string;

  @PrimaryColumn({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @PrimaryColumn({ type: 'uuid', name: 'resource_id' })
  resourceId!: string;

  /** No other resource of the care provider may claim the same key. */
  @Column({ type: 'boolean', name: 'is_claim' })
  isClaim!: boolean;
}
