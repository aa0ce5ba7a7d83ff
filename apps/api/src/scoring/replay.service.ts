import { Injectable } from '@nestjs/common';
import { scoreSet } from '#scoring';
import { AuditLog } from '../audit/audit-log.js';
import type { AuditRecord } from '../audit/audit-record.js';
import { AuditRepository } from '../audit/audit.repository.js';
import { RecordNames } from '../audit/people/record-names.js';
import type { Auditor } from '../auth/actor.js';
import { Database } from '../platform/database/database.js';
import { notFound } from '../platform/failure.js';
import { recordedResult, recordIdOf } from './calculation-record.js';
import type { ReplayedCalculation } from './calculation.dto.js';
import { RuleBook } from './rule-book.js';

/** Scores a recorded calculation again, under the rules version that it used. */
@Injectable()
export class ReplayService {
  constructor(
    private readonly database: Database,
    private readonly rules: RuleBook,
    private readonly audit: AuditLog,
    private readonly names: RecordNames,
  ) {}

  async replay(auditor: Auditor, calculationId: string): Promise<ReplayedCalculation> {
    const id = recordIdOf(calculationId);
    const found = id ? await new AuditRepository(this.database).byId(auditor.careProvider, id) : undefined;
    const record = found?.calculationId ? found : undefined;

    await this.audit.record(auditor, {
      action: 'audit-replay',
      outcome: record ? 'success' : 'not-found',
      resource: `audit/calculations/${calculationId.slice(0, 64)}`,
    });
    if (!record) throw notFound('There is no such calculation.');
    const [named = record] = await this.names.addTo(auditor.careProvider, [record]);
    return Object.assign(named, { replay: await this.scoreAgain(record) });
  }

  private async scoreAgain(record: AuditRecord): Promise<ReplayedCalculation['replay']> {
    const { rulesVersion = '', inputs = [], spo2Scale, missing, unobtainable, skipped, ageMonths } = record;
    const ruleSet = await this.rules.version(rulesVersion);
    if (!ruleSet) return { score: null, matches: false };

    const scored = scoreSet(ruleSet, inputs, {
      spo2Scale,
      excused: missing,
      unobtainable,
      skipped,
      ageMonths,
    });
    const { score, riskLevel, level } = recordedResult(scored, missing);
    return {
      score,
      matches: score === record.score && riskLevel === record.riskLevel && level === record.level,
    };
  }
}
