import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { OnModuleInit } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { needsAge, newsLite, parameterOf } from '#scoring';
import type { Fault, ResponsePolicy, RuleSet } from '#scoring';
import { badRequest, unavailable } from '../platform/failure.js';
import type { Fault as RequestFault } from '../platform/failure.js';
import { Settings } from '../platform/settings.js';
import { SetupError } from '../platform/setup-error.js';
import { loadResponsePolicy, loadRuleSets } from './rule-files.js';
import { RuleSetVersion } from './rule-set-version.entity.js';

/** The rule sets and the response policy in force, and the versions that once were. */
@Injectable()
export class RuleBook implements OnModuleInit {
  readonly ruleSets: RuleSet[];
  readonly policy: ResponsePolicy;
  readonly childRuleSet?: RuleSet;
  readonly zone: string;

  constructor(
    { env }: Settings,
    @InjectRepository(RuleSetVersion) private readonly versions: Repository<RuleSetVersion>,
  ) {
    this.ruleSets = loadRuleSets(env.RULE_SETS_DIR);
    this.policy = loadResponsePolicy(env.RESPONSE_POLICY_FILE);
    this.zone = env.TIME_ZONE;
    this.childRuleSet = this.ruleSets.find(({ id }) => id === env.CHILD_RULE_SET);
    if (env.CHILD_RULE_SET && !this.childRuleSet)
      throw new SetupError(`CHILD_RULE_SET must be one of ${this.ruleSets.map(({ id }) => id).join(', ')}.`);
  }

  async onModuleInit(): Promise<void> {
    const loaded = this.ruleSets.map((content) => ({
      rulesVersion: content.rulesVersion,
      hash: hashOf(content),
      content,
    }));
    await this.versions.createQueryBuilder().insert().values(loaded).orIgnore().execute();

    for (const stored of await this.versions.find()) {
      if (
        loaded.some(({ rulesVersion, hash }) => rulesVersion === stored.rulesVersion && hash !== stored.hash)
      ) {
        throw new SetupError(
          `The content of rules version ${stored.rulesVersion} has changed since it was first loaded. ` +
            'Restore it, or give the changed rule set a new rulesVersion.',
        );
      }
    }
  }

  find(id: string = newsLite.id): RuleSet | undefined {
    return this.ruleSets.find((ruleSet) => ruleSet.id === id);
  }

  require(id?: string): RuleSet {
    const ruleSet = this.find(id);
    if (!ruleSet) throw badRequest([this.unknownRuleSet()]);
    return ruleSet;
  }

  unknownRuleSet(): RequestFault {
    return {
      field: 'ruleSet',
      message: `ruleSet must be one of ${this.ruleSets.map(({ id }) => id).join(', ')}`,
    };
  }

  async version(rulesVersion: string): Promise<RuleSet | undefined> {
    const stored = await this.versions.findOneBy({ rulesVersion }).catch((error: unknown) => {
      throw unavailable(error);
    });
    return stored?.content;
  }

  /** A fault as the caller sees it, with a pointer to the rule sets that do know a stray type. */
  explain({ reason, type, value, message }: Fault): RequestFault {
    const knowing =
      reason === 'unknown-type' ? this.ruleSets.filter((ruleSet) => parameterOf(ruleSet, type)) : [];
    // A rule set for children is no help to a caller who only left out `ruleSet`, unless no other has the type.
    const helpful = knowing.every(needsAge) ? knowing : knowing.filter((ruleSet) => !needsAge(ruleSet));
    const hint = helpful.length > 0 ? `; it is in ruleSet ${helpful.map(({ id }) => id).join(' and ')}` : '';
    return { type, value, message: message + hint };
  }
}

/** Keys are sorted, so that neither the layout of a file nor of its parser changes the hash. */
function hashOf(ruleSet: RuleSet): string {
  const sorted = (_: string, value: unknown): unknown =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return createHash('sha256').update(JSON.stringify(ruleSet, sorted)).digest('hex');
}
