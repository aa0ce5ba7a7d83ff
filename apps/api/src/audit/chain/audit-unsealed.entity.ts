import { Column, Entity, PrimaryColumn } from 'typeorm';

/** An audit record that is committed, and waits to be linked into the chain. */
@Entity('audit_unsealed')
export class AuditUnsealedEntity {
  @PrimaryColumn({ type: 'uuid', name: 'record_id' })
  recordId!: string;

  @Column({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @Column('bytea')
  mac!: Buffer;
}
