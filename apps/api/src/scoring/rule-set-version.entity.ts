import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { RuleSet } from '#scoring';

/** Every version of a rule set that a server has loaded, kept so that old calculations can be replayed. */
@Entity('rule_set_version')
export class RuleSetVersion {
  @PrimaryColumn('text', { name: 'rules_version' })
  rulesVersion!: string;

  @Column('text')
  hash!: string;

  @Column('json')
  content!: RuleSet;

  @Column('timestamptz', { name: 'first_loaded_at', default: () => 'now()' })
  firstLoadedAt!: Date;
}
