import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** One entry of the audit log. It is never changed or removed. */
@Entity('audit_record')
@Index('audit_record_actor', ['actor', 'careProvider', 'id'])
@Index('audit_record_subject', ['subject', 'careProvider', 'id'], { where: 'subject <> actor' })
@Index('audit_record_care_unit', ['careUnit', 'careProvider', 'id'])
@Index('audit_record_action', ['action', 'careProvider', 'id'])
@Index('audit_record_outcome', ['outcome', 'careProvider', 'id'], { where: "outcome <> 'success'" })
export class AuditRecordEntity {
  @PrimaryColumn({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @PrimaryColumn('uuid')
  id!: string;

  @Column({ type: 'text', collation: 'C' })
  actor!: string;

  @Column({ type: 'text', collation: 'C' })
  subject!: string;

  @Column({ type: 'text', name: 'care_unit', collation: 'C', nullable: true })
  careUnit!: string | null;

  @Column({ type: 'text', collation: 'C' })
  action!: string;

  @Column({ type: 'text', collation: 'C' })
  outcome!: string;

  /** The record itself, as the JSON that `mac` covers. The columns above repeat parts of it, to be searched by. */
  @Column('text')
  content!: string;

  @Column('bytea')
  mac!: Buffer;
}
