import { nameOfPlace, ongoingAmong } from '../../patients/stay.js';
import { limitsVersionOf } from '../../patients/treatment-limits.js';
import { isoOrNull } from '../../platform/time.js';
import type { BoardRow } from '../board/board.dto.js';
import { placeLabelsOf } from '../board/place-labels.js';
import type { Escalation, EscalationSummary } from '../escalations/escalation.dto.js';
import { gradeIn } from './standing.js';
import type { Facts, Standing } from './standing.js';

/** A row as it is stored. Whether it is overdue depends on when it is read. */
export type StoredRow = Omit<BoardRow, 'overdue'>;

/** Undefined for a patient who is not admitted. */
export function boardRowOf(
  { patient, riskState, escalation, sharesBed, withheld, areLimitsWithheld }: Facts,
  standing: Standing,
): StoredRow | undefined {
  const stay = ongoingAmong(patient.stays);
  if (!stay) return undefined;
  const { scored, plan } = standing;
  const scoreLevel = standing.riskLevel === 'unknown' ? undefined : gradeIn(riskState).scoreLevel;
  return {
    patientId: patient.patientId,
    encounterId: stay.encounterId,
    name: patient.person.name,
    identityNumber: patient.person.identityNumber,
    protected: patient.isProtected,
    withheld: withheld !== undefined,
    room: stay.place.room,
    bed: stay.place.bed,
    place: placeLabelsOf(nameOfPlace(stay.place)),
    bedConflict: sharesBed,
    onLeave: stay.isOnLeave,
    deceased: patient.isDeceased,
    score: scored?.points ?? null,
    minimumScore: standing.points,
    riskLevel: standing.riskLevel,
    level: scoreLevel?.name,
    emergency: scoreLevel?.isEmergency ? true : undefined,
    redScore: riskState.findings.some(({ redScore }) => redScore),
    change: scored?.change ?? null,
    trend: scored && scored.ruleSet === riskState.latestComplete?.ruleSet ? riskState.totals : undefined,
    ruleSet: scored?.ruleSet ?? null,
    measuredAt: scored?.measuredAt ?? null,
    partialAt: riskState.partialAt ?? null,
    values: riskState.values.map(({ type, value, score, measuredAt }) => ({
      type,
      value,
      score,
      measuredAt,
    })),
    unobtainable: riskState.unobtainable.map(({ type }) => type),
    unconfirmedRed: standing.hasUnconfirmedRed,
    reportedRed: standing.hasReportedRed || undefined,
    ageUnknown: !patient.person.birthDate || undefined,
    dueAt: isoOrNull(standing.dueAt),
    pausedUntil: isoOrNull(standing.pausedUntil),
    plan: { ruleSet: plan.ruleSet, spo2Scale: plan.spo2Scale, ageMonths: standing.ageMonths },
    scaleConflict: scored?.statedScale !== undefined && scored.statedScale !== plan.spo2Scale,
    treatmentLimits: areLimitsWithheld ? undefined : (limitsVersionOf(patient)?.treatmentLimits ?? undefined),
    treatmentLimitsWithheld: areLimitsWithheld,
    escalation: escalation ? summaryOf(escalation) : null,
  };
}

function summaryOf({
  patientId,
  closedAt,
  closedBy,
  outcome,
  isLastRung,
  steps,
  ...summary
}: Escalation): EscalationSummary {
  return { ...summary, version: steps.length };
}
