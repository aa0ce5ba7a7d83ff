import { ongoingAmong } from '../../patients/stay.js';
import { isoOrNull } from '../../platform/time.js';
import type { BoardRow } from '../board/board.dto.js';
import type { Escalation, EscalationSummary } from '../escalations/escalation.dto.js';
import type { Facts, Standing } from './standing.js';

/** A row as it is stored. Whether it is overdue depends on when it is read. */
export type StoredRow = Omit<BoardRow, 'overdue'>;

/** Undefined for a patient who is not admitted. */
export function boardRowOf(
  { patient, evidence, escalation, sharesBed }: Facts,
  standing: Standing,
): StoredRow | undefined {
  const stay = ongoingAmong(patient.stays);
  if (!stay) return undefined;
  const { scored, plan } = standing;
  return {
    patientId: patient.patientId,
    encounterId: stay.encounterId,
    name: patient.person.name,
    identityNumber: patient.person.identityNumber,
    room: stay.place.room,
    bed: stay.place.bed,
    bedConflict: sharesBed,
    onLeave: stay.isOnLeave,
    deceased: patient.isDeceased,
    score: scored?.points ?? null,
    minimumScore: standing.points,
    riskLevel: standing.riskLevel,
    redScore: evidence.findings.some(({ redScore }) => redScore),
    change: scored?.change ?? null,
    ruleSet: scored?.ruleSet ?? null,
    measuredAt: scored?.measuredAt ?? null,
    partialAt: evidence.partialAt ?? null,
    values: evidence.values.map(({ type, value, score, measuredAt }) => ({ type, value, score, measuredAt })),
    unobtainable: evidence.unobtainable.map(({ type }) => type),
    dueAt: isoOrNull(standing.dueAt),
    pausedUntil: isoOrNull(standing.pausedUntil),
    scaleConflict: scored?.statedScale !== undefined && scored.statedScale !== plan.spo2Scale,
    escalation: escalation ? summaryOf(escalation) : null,
  };
}

export function rowAt(stored: StoredRow, now: string): BoardRow {
  const row = stored as BoardRow;
  row.overdue = row.dueAt !== null && row.dueAt <= now;
  if (row.pausedUntil !== null && row.pausedUntil <= now) row.pausedUntil = null;
  return row;
}

const bands = { high: 5, medium: 4, 'low-medium': 3, unknown: 2, low: 1, routine: 1, away: 0, deceased: -1 };

function bandOf({ riskLevel, redScore, escalation, onLeave, deceased }: BoardRow): number {
  if (deceased) return bands.deceased;
  if (onLeave && !escalation) return bands.away;
  return Math.max(
    bands[riskLevel],
    redScore ? bands['low-medium'] : 0,
    escalation ? bands[escalation.urgency] : 0,
  );
}

/**
 * By risk, or by an open escalation's urgency if that is higher. Then the unanswered come first, and then those
 * with the most points, though at low risk a late set matters more than a point.
 */
export function byUrgency(a: BoardRow, b: BoardRow): number {
  const isUnanswered = (row: BoardRow): number => Number(row.escalation?.status === 'open');
  const pointsOf = (row: BoardRow): number => Math.max(row.minimumScore, row.escalation?.highestPoints ?? 0);
  const band = bandOf(a);
  return (
    bandOf(b) - band ||
    isUnanswered(b) - isUnanswered(a) ||
    (band === bands.low ? Number(b.overdue) - Number(a.overdue) : 0) ||
    pointsOf(b) - pointsOf(a) ||
    compare(a.dueAt ?? 'never', b.dueAt ?? 'never') ||
    compare(a.patientId, b.patientId)
  );
}

const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);

function summaryOf({
  patientId,
  closedAt,
  closedBy,
  outcome,
  steps,
  ...summary
}: Escalation): EscalationSummary {
  return { ...summary, version: steps.length };
}
