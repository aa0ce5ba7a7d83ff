import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The reply to a set that came with an idempotency key, kept to answer a repeat of the request. */
@Entity('assessment_receipt')
export class AssessmentReceiptEntity {
  @PrimaryColumn({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @PrimaryColumn({ type: 'text', collation: 'C' })
  key!: string;

  @Column('text')
  digest!: string;

  @Column('json')
  reply!: object;
}
