import { Injectable } from '@nestjs/common';
import { hasSpo2Scale2, isMalformed, responseTo, scoreSet, urgencyOf } from '#scoring';
import type { Language, Measurement, RuleSet, ScoreResult } from '#scoring';
import { AuditLog } from '../audit/audit-log.js';
import type { Clinician } from '../auth/actor.js';
import { badRequest, unprocessable } from '../platform/failure.js';
import type { Fault } from '../platform/failure.js';
import { RequestValidation } from '../platform/http/request-validation.js';
import type { Unchecked } from '../platform/http/request-validation.js';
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
    validation.addFaultsOnRefusal(CalculateRequest, (request) => this.faultsInRefused(request));
  }

  async calculate(clinician: Clinician, request: CalculateRequest, language: Language): Promise<Calculation> {
    const { measurements, spo2Scale = 1, patientRef } = request;
    const ruleSet = this.rules.require(request.ruleSet);
    const scored = scoreSet(ruleSet, measurements, { spo2Scale });
    const malformed = this.malformedUnder(ruleSet, scored, spo2Scale);
    if (malformed.length > 0) throw badRequest(malformed);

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

  /** Holds the well-formed parts of a request that failed validation to its rule set. */
  private faultsInRefused({ ruleSet: id, spo2Scale, measurements }: Unchecked<CalculateRequest>): Fault[] {
    if (id !== undefined && typeof id !== 'string') return [];
    const ruleSet = this.rules.find(id);
    if (!ruleSet) return [this.rules.unknownRuleSet()];

    const wellFormed = Array.isArray(measurements) ? measurements.filter(isMeasurement) : [];
    return this.malformedUnder(ruleSet, scoreSet(ruleSet, wellFormed), spo2Scale);
  }

  /** Finds what is malformed under the chosen rule set, which no decorator can know. */
  private malformedUnder(ruleSet: RuleSet, scored: ScoreResult, spo2Scale: unknown): Fault[] {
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
