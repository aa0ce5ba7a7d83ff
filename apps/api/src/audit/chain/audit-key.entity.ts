import { Entity, PrimaryColumn } from 'typeorm';

/** A key that has been used to sign the log. The key itself is in a file. */
@Entity('audit_key')
export class AuditKeyEntity {
  @PrimaryColumn('text')
  id!: string;
}
