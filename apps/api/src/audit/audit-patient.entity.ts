import { Entity, PrimaryColumn } from 'typeorm';

/** Lists an audit record under each patient that it concerns. */
@Entity('audit_patient')
export class AuditPatientEntity {
  @PrimaryColumn({ type: 'text', collation: 'C' })
  patient!: string;

  @PrimaryColumn({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @PrimaryColumn({ type: 'uuid', name: 'record_id' })
  recordId!: string;
}
