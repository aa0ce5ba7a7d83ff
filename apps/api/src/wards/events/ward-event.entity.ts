import { Column, Entity, PrimaryColumn } from 'typeorm';
import { bigintAsNumber } from '../../platform/database/bigint-as-number.js';

/** A numbered event, which a listener can catch up from. */
@Entity('ward_event')
export class WardEventEntity {
  @PrimaryColumn({ type: 'bigint', transformer: bigintAsNumber })
  sequence!: number;

  @Column({ type: 'timestamptz', name: 'numbered_at', default: () => 'now()' })
  numberedAt!: Date;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  /** The ids of Locations and of care units. A listener needs one of each. */
  @Column({ type: 'uuid', array: true })
  audience!: string[];

  @Column('json')
  content!: object;
}
