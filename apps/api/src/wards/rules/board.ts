import type { BoardRow } from '../board/board.dto.js';

/** A row as it is stored. Whether it is overdue depends on when it is read. */
export type StoredRow = Omit<BoardRow, 'overdue'>;

export function rowAt(stored: StoredRow, now: string): BoardRow {
  const row = stored as BoardRow;
  row.overdue = row.dueAt !== null && row.dueAt <= now;
  if (row.pausedUntil !== null && row.pausedUntil <= now) row.pausedUntil = null;
  return row;
}

const bands = { high: 5, medium: 4, 'low-medium': 3, unknown: 2, low: 1 };

function bandOf({ riskLevel, redScore, escalation, onLeave }: BoardRow): number {
  if (onLeave && !escalation) return 0;
  return Math.max(bands[riskLevel], redScore || escalation ? bands['low-medium'] : 0);
}

/** By risk; then unanswered first; then by score, though at low risk a late set matters more than a point. */
export function byUrgency(a: BoardRow, b: BoardRow): number {
  const isUnanswered = (row: BoardRow): number => Number(row.escalation?.status === 'open');
  const band = bandOf(a);
  return (
    bandOf(b) - band ||
    isUnanswered(b) - isUnanswered(a) ||
    (band === bands.low ? Number(b.overdue) - Number(a.overdue) : 0) ||
    b.minimumScore - a.minimumScore ||
    compare(a.dueAt ?? 'never', b.dueAt ?? 'never') ||
    compare(a.patientId, b.patientId)
  );
}

const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
