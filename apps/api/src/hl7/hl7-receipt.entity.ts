import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** A message that has been taken, so that a resend changes nothing. */
@Entity('hl7_receipt')
@Index('hl7_receipt_by_age', ['receivedAt'])
export class Hl7ReceiptEntity {
  @PrimaryColumn({ type: 'bytea' })
  digest!: Buffer;

  @Column({ type: 'timestamptz', precision: 3, name: 'received_at' })
  receivedAt!: Date;
}
