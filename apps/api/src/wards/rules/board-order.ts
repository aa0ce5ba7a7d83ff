// What of a board depends on when it is read: which rows are overdue, and so their order.
import type { BoardRow } from '../board/board.dto.js';
import type { StoredRow } from './board.js';

/** All that is needed to put a row in its place. */
export interface RowOrder extends Pick<StoredRow, 'patientId' | 'dueAt' | 'pausedUntil'> {
  band: number;
  isUnanswered: boolean;
  points: number;
}

export const bands = {
  emergency: 6,
  high: 5,
  medium: 4,
  'low-medium': 3,
  unknown: 2,
  low: 1,
  routine: 1,
  away: 0,
  deceased: -1,
};

function bandOf({
  riskLevel,
  emergency,
  redScore,
  unconfirmedRed,
  escalation,
  onLeave,
  deceased,
}: StoredRow): number {
  if (deceased) return bands.deceased;
  if (onLeave && !escalation) return bands.away;
  if (emergency ?? escalation?.scoreLevel?.isEmergency) return bands.emergency;
  return Math.max(
    bands[riskLevel],
    redScore || unconfirmedRed ? bands['low-medium'] : 0,
    escalation ? bands[escalation.urgency] : 0,
  );
}

export function orderOf(row: StoredRow): RowOrder {
  const { patientId, dueAt, pausedUntil, minimumScore, escalation } = row;
  return {
    patientId,
    dueAt,
    pausedUntil,
    band: bandOf(row),
    isUnanswered: escalation?.status === 'open',
    points: Math.max(minimumScore, escalation?.highestPoints ?? 0),
  };
}

export const hasPassed = (time: string | null, now: string): boolean => time !== null && time <= now;

/**
 * By risk, or by an open escalation's urgency if that is higher. Then the unanswered come first, and then those
 * with the most points, though at low risk a late set matters more than a point.
 */
export function byUrgency(a: RowOrder, b: RowOrder, now: string): number {
  return (
    b.band - a.band ||
    Number(b.isUnanswered) - Number(a.isUnanswered) ||
    (a.band === bands.low ? Number(hasPassed(b.dueAt, now)) - Number(hasPassed(a.dueAt, now)) : 0) ||
    b.points - a.points ||
    compare(a.dueAt ?? 'never', b.dueAt ?? 'never') ||
    compare(a.patientId, b.patientId)
  );
}

const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);

export function rowAt(row: StoredRow, now: string): BoardRow {
  const pausedUntil = hasPassed(row.pausedUntil, now) ? null : row.pausedUntil;
  return { ...row, pausedUntil, overdue: hasPassed(row.dueAt, now) };
}

/** `rowAt` for a row that is still text. Parsing and rewriting every row would cost a board a third of its rate. */
export function rowJsonAt(json: string, { dueAt, pausedUntil }: RowOrder, now: string): string {
  if (hasPassed(pausedUntil, now)) return JSON.stringify(rowAt(JSON.parse(json) as StoredRow, now));
  return `${json.slice(0, -1)},"overdue":${String(hasPassed(dueAt, now))}}`;
}
