import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** An event that is committed, and waits for its number. */
@Entity('ward_event_pending')
export class WardEventPendingEntity {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' })
  id!: string;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @Column({ type: 'uuid', array: true })
  audience!: string[];

  @Column('json')
  content!: object;
}
