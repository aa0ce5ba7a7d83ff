import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { AssessmentResult } from './assessment.dto.js';

/** A reply without its set, which is stored already and never changes, and without what is empty. */
export type KeptReply = Pick<AssessmentResult, 'id' | 'response' | 'dueAt' | 'withheld'> &
  Partial<Pick<AssessmentResult, 'escalation' | 'warnings'>>;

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
  reply!: KeptReply;
}
