import { Injectable } from '@nestjs/common';
import { hasSpo2Scale2, isMalformed, responseTo, scoreSet, urgencyOf } from '#scoring';
import type { Language, Measurement } from '#scoring';
import { AuditLog } from '../audit/audit-log.js';
import type { Clinician } from '../auth/actor.js';
import { unprocessable } from '../platform/failure.js';
import type { Fault } from '../platform/failure.js';
import { RequestValidation } from '../platform/http/request-validation.js';
import { calculationEntry } from './calculation-record.js';
import { CalculateRequest, isMeasuredValue } from './calculation.dto.js';
import type { Calculation } from './calculation.dto.js';
import { RuleBook } from './rule-book.js';

@Injectable()
export class ScoringService {
  constructor(
    private readonly rules: RuleBook,
    private readonly audit: AuditLog,
    validation: RequestValidation,
  ) {
    validation.alsoCheck(CalculateRequest, (request) => this.misfits(request));
  }

  async calculate(clinician: Clinician, request: CalculateRequest, language: Language): Promise<Calculation> {
    const { measurements, spo2Scale = 1, patientRef } = request;
    const ruleSet = this.rules.require(request.ruleSet);
    const scored = scoreSet(ruleSet, measurements, { spo2Scale });

    const entry = calculationEntry(clinician, { ruleSet, spo2Scale, measurements, patientRef }, scored);
    await this.audit.record(clinician, entry);
    if (!scored.ok) throw unprocessable(scored.faults.map((fault) => this.rules.explain(fault)));

    const { score, breakdown, riskLevel, redScore } = scored.result;
    return {
      score,
      breakdown,
      riskLevel,
      redScore,
      response: responseTo(this.rules.policy, urgencyOf(scored.result), language),
      ruleSet: ruleSet.id,
      rulesVersion: ruleSet.rulesVersion,
      calculationId: entry.calculation.calculationId,
    };
  }

  /** What is malformed by the chosen rule set, which no decorator can know. */
  private misfits({
    ruleSet: id,
    spo2Scale,
    measurements,
  }: Partial<Record<keyof CalculateRequest, unknown>>): Fault[] {
    if (id !== undefined && typeof id !== 'string') return [];
    const ruleSet = this.rules.find(id);
    if (!ruleSet) return [this.rules.unknownRuleSet()];

    const scored = scoreSet(ruleSet, Array.isArray(measurements) ? measurements.filter(isMeasurement) : []);
    const faults = scored.ok
      ? []
      : scored.faults.filter(isMalformed).map((fault) => this.rules.explain(fault));
    if (spo2Scale === 2 && !hasSpo2Scale2(ruleSet)) {
      faults.push({
        field: 'spo2Scale',
        message: `spo2Scale must be 1: rule set ${ruleSet.id} has no scale 2, as news2 has`,
      });
    }
    return faults;
  }
}

function isMeasurement(item: unknown): item is Measurement {
  const { type, value } = (item ?? {}) as Record<string, unknown>;
  return typeof type === 'string' && type.trim() !== '' && isMeasuredValue(value);
}
