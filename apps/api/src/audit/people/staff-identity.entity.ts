import { Entity, PrimaryColumn } from 'typeorm';

/** A keyed hash of the identity number that a member of staff has had in their token. */
@Entity('staff_identity')
export class StaffIdentityEntity {
  @PrimaryColumn({ type: 'text', name: 'care_provider', collation: 'C' })
  careProvider!: string;

  @PrimaryColumn({ type: 'text', collation: 'C' })
  actor!: string;

  @PrimaryColumn({ type: 'text', collation: 'C' })
  pseudonym!: string;
}
