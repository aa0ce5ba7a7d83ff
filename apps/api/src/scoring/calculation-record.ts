import { needsAge } from '#scoring';
import type { Measurement, RiskLevel, RuleSet, ScoreResult, Spo2Scale } from '#scoring';
import type { AuditEntry } from '../audit/audit-record.js';
import type { Clinician } from '../auth/actor.js';
import { newId, timeOfId } from '../platform/ids.js';

export interface ScoringInput {
  ruleSet: RuleSet;
  spo2Scale: Spo2Scale;
  measurements: Measurement[];
  /** The types that a partial set lacks. It has no total, unless each of them scores as unobtainable. */
  missing?: string[];
  /** Those of the missing types that could not be measured. */
  unobtainable?: string[];
  /** The types that were skipped with no concern. They are not among the missing, since the total does not lack them. */
  skipped?: string[];
  ageMonths?: number;
  patientRef?: string;
}

export type CalculationEntry = AuditEntry & { calculation: { calculationId: string } };

/** A calculation's id is that of its audit record, so finding one needs no index of its own. */
export function calculationEntry(
  clinician: Clinician,
  { ruleSet, spo2Scale, measurements, missing, unobtainable, skipped, ageMonths, patientRef }: ScoringInput,
  scored: ScoreResult,
): CalculationEntry {
  const id = newId();
  const { score, riskLevel, level } = recordedResult(scored, missing);
  return {
    id,
    action: 'calculate',
    outcome: scored.ok ? 'success' : 'invalid',
    resource: 'news/calculate',
    patients: patientRef ? [patientRef.replace(/^Patient\/(?=.)/, '')] : [],
    calculation: {
      calculationId: `calc_${id.replaceAll('-', '')}`,
      patientRef,
      calculatedBy: clinician.hsaId,
      calculatedAt: timeOfId(id).toISOString(),
      inputs: measurements,
      missing: missing?.length ? missing : undefined,
      unobtainable: unobtainable?.length ? unobtainable : undefined,
      skipped: skipped?.length ? skipped : undefined,
      ageMonths: needsAge(ruleSet) ? ageMonths : undefined,
      level,
      spo2Scale,
      score,
      riskLevel,
      ruleSet: ruleSet.id,
      rulesVersion: ruleSet.rulesVersion,
      errors: scored.ok ? undefined : scored.faults.map(({ message }) => message),
    },
  };
}

export function recordedResult(
  scored: ScoreResult,
  missing: string[] = [],
): { score: number | null; riskLevel: RiskLevel | null; level?: string } {
  if (!scored.ok) return { score: null, riskLevel: null };
  const { score, riskLevel, level, unobtainableScores = [] } = scored.result;
  const hasTotal = missing.every((type) => unobtainableScores.some((each) => each.type === type));
  return { score: hasTotal ? score : null, riskLevel, level };
}

export function recordIdOf(calculationId: string): string | undefined {
  const [, ...groups] =
    /^calc_([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})$/.exec(calculationId) ?? [];
  return groups.length > 0 ? groups.join('-') : undefined;
}
