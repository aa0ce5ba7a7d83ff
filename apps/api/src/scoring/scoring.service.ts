import { Injectable } from '@nestjs/common';
import {
  audienceWarning,
  hasSpo2Scale2,
  isMalformed,
  normalizeCode,
  parameterOf,
  responseFor,
  scoreSet,
} from '#scoring';
import type { Language, Measurement, RuleSet, ScoreResult } from '#scoring';
import { AuditLog } from '../audit/audit-log.js';
import type { Clinician } from '../auth/actor.js';
import { badRequest, unprocessable } from '../platform/failure.js';
import type { Fault } from '../platform/failure.js';
import { RequestValidation } from '../platform/http/request-validation.js';
import type { Unchecked } from '../platform/http/request-validation.js';
import { calculationEntry } from './calculation-record.js';
import { CalculateRequest, isMeasuredValue, isTypeList } from './calculation.dto.js';
import type { CalculationReply } from './calculation.dto.js';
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

  async calculate(
    clinician: Clinician,
    request: CalculateRequest,
    language: Language,
  ): Promise<CalculationReply> {
    const { measurements, spo2Scale = 1, ageMonths, patientRef } = request;
    const unobtainable = request.unobtainable?.map(normalizeCode);
    const skipped = request.skipped?.map(normalizeCode);
    const ruleSet = this.rules.require(request.ruleSet);
    const scored = scoreSet(ruleSet, measurements, {
      spo2Scale,
      ageMonths,
      unobtainable,
      skipped,
      excused: unobtainable,
    });
    const malformed = this.malformedUnder(ruleSet, scored, spo2Scale);
    if (unobtainable) malformed.push(...unobtainableFaults(ruleSet, unobtainable, measurements));
    if (skipped) malformed.push(...skippedTwiceFaults(skipped, measurements, unobtainable));
    if (malformed.length > 0) throw badRequest(malformed);

    const input = {
      ruleSet,
      spo2Scale,
      measurements,
      ageMonths,
      unobtainable,
      skipped,
      missing: unobtainable,
      patientRef,
    };
    const entry = calculationEntry(clinician, input, scored);
    await this.audit.record(clinician, entry);
    if (!scored.ok) throw unprocessable(scored.faults.map((fault) => this.rules.explain(fault)));

    const { score, breakdown, unobtainableScores, riskLevel, level, redScore } = scored.result;
    const warning = audienceWarning(ruleSet, ageMonths, language);
    return {
      score,
      breakdown,
      unobtainableScores,
      riskLevel,
      level,
      redScore,
      response: responseFor(ruleSet, scored.result, this.rules.policy, language),
      warnings: warning === undefined ? undefined : [warning],
      ruleSet: ruleSet.id,
      rulesVersion: ruleSet.rulesVersion,
      calculationId: entry.calculation.calculationId,
    };
  }

  /** Holds the well-formed parts of a request that failed validation to its rule set. */
  private faultsInRefused({
    ruleSet: id,
    spo2Scale,
    measurements,
    unobtainable,
    skipped,
  }: Unchecked<CalculateRequest>): Fault[] {
    if (id !== undefined && typeof id !== 'string') return [];
    const ruleSet = this.rules.find(id);
    if (!ruleSet) return [this.rules.unknownRuleSet()];

    const wellFormed = Array.isArray(measurements) ? measurements.filter(isMeasurement) : [];
    const options = { skipped: isTypeList(skipped) ? skipped.map(normalizeCode) : undefined };
    return [
      ...this.malformedUnder(ruleSet, scoreSet(ruleSet, wellFormed, options), spo2Scale),
      ...(isTypeList(unobtainable)
        ? unobtainableFaults(ruleSet, unobtainable.map(normalizeCode), wellFormed)
        : []),
    ];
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

/** A calculation always has a total, so only what scores when it is unobtainable may be left out. */
function unobtainableFaults(ruleSet: RuleSet, types: string[], measurements: Measurement[]): Fault[] {
  const field = 'unobtainable';
  return types.flatMap((type) => {
    if (parameterOf(ruleSet, type)?.unobtainableScore === undefined)
      return [
        { field, message: `${field} cannot list ${type}: rule set ${ruleSet.id} gives no points for that` },
      ];
    const isMeasured = measurements.some((each) => normalizeCode(each.type) === type);
    return isMeasured ? [{ field, message: `${field} lists ${type}, which is also measured` }] : [];
  });
}

function skippedTwiceFaults(
  types: string[],
  measurements: Measurement[],
  unobtainable: string[] = [],
): Fault[] {
  const taken = [...measurements.map(({ type }) => normalizeCode(type)), ...unobtainable];
  return types
    .filter((type) => taken.includes(type))
    .map((type) => ({
      field: 'skipped',
      message: `skipped lists ${type}, which is also measured or unobtainable`,
    }));
}

function isMeasurement(item: unknown): item is Measurement {
  const { type, value } = (item ?? {}) as Record<string, unknown>;
  return typeof type === 'string' && type.trim() !== '' && isMeasuredValue(value);
}
