import type { Measurement, RuleSet, ScoreResult, Spo2Scale } from '#scoring';
import type { AuditEntry } from '../audit/audit-record.js';
import type { Clinician } from '../auth/actor.js';
import { newId, timeOfId } from '../platform/ids.js';

export interface ScoringInput {
  ruleSet: RuleSet;
  spo2Scale: Spo2Scale;
  measurements: Measurement[];
  patientRef?: string;
}

/** A calculation's id is that of its audit record, so finding one needs no index of its own. */
export function calculationEntry(
  clinician: Clinician,
  { ruleSet, spo2Scale, measurements, patientRef }: ScoringInput,
  scored: ScoreResult,
): AuditEntry & { calculationId: string } {
  const id = newId();
  return {
    id,
    action: 'calculate',
    outcome: scored.ok ? 'success' : 'invalid',
    resource: 'news/calculate',
    patients: patientRef ? [patientRef] : [],
    calculationId: `calc_${id.replaceAll('-', '')}`,
    patientRef,
    calculatedBy: clinician.hsaId,
    calculatedAt: timeOfId(id).toISOString(),
    inputs: measurements,
    spo2Scale,
    score: scored.ok ? scored.result.score : null,
    riskLevel: scored.ok ? scored.result.riskLevel : null,
    ruleSet: ruleSet.id,
    rulesVersion: ruleSet.rulesVersion,
    errors: scored.ok ? undefined : scored.faults.map(({ message }) => message),
  };
}

export function recordIdOf(calculationId: string): string | undefined {
  const [, ...groups] =
    /^calc_([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})$/.exec(calculationId) ?? [];
  return groups.length > 0 ? groups.join('-') : undefined;
}
