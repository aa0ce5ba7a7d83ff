import { Column, Entity, PrimaryColumn } from 'typeorm';
import { bigintAsNumber } from '../../platform/database/bigint-as-number.js';

/** A version of a resource that a later one has replaced. */
@Entity('resource_history')
export class ResourceHistoryEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @PrimaryColumn('int')
  version!: number;

  @Column({ type: 'bigint', name: 'date_start', transformer: bigintAsNumber })
  dateStart!: number;

  @Column({ type: 'timestamptz', name: 'replaced_at', precision: 3 })
  replacedAt!: Date;

  @Column('text')
  body!: string;
}
