import { useState } from 'react';
import { session } from '../auth/session.js';
import { inBedOrder } from './bed-order.js';
import { isWaiting } from './live-board.js';
import type { Row } from './live-board.js';

/** How one user has arranged one ward's board. */
export interface BoardView {
  order: 'urgency' | 'due' | 'bed';
  showing: 'all' | 'mine';
  /** The stays that the user has picked. */
  encounterIds: string[];
}

const usual: BoardView = { order: 'urgency', showing: 'all', encounterIds: [] };

/** It is kept in the tab until sign-out, since a shared tablet must keep nothing of the user before. */
export function useBoardView(wardId: string): [BoardView, (changes: Partial<BoardView>) => void] {
  const key = `vaka.board.${session.get()?.subject ?? ''}.${wardId}`;
  const [view, setView] = useState(() => ({
    ...usual,
    ...(JSON.parse(sessionStorage.getItem(key) ?? '{}') as Partial<BoardView>),
  }));
  function change(changes: Partial<BoardView>): void {
    const next = { ...view, ...changes };
    sessionStorage.setItem(key, JSON.stringify(next));
    setView(next);
  }
  return [view, change];
}

export const isMine = (row: Row, view: BoardView): boolean => view.encounterIds.includes(row.encounterId);

/** Those for whom nothing is due come last. */
const dueTimeOf = ({ dueAt }: Row): number => (dueAt ? Date.parse(dueAt) : Number.MAX_SAFE_INTEGER);

/** An alarm that nobody has answered is everyone's, so no filter hides it. */
export function arranged(rows: Row[], view: BoardView): Row[] {
  const shown = rows.filter((row) => view.showing === 'all' || isMine(row, view) || isWaiting(row));
  if (view.order === 'due') return shown.toSorted((a, b) => dueTimeOf(a) - dueTimeOf(b));
  return view.order === 'bed' ? inBedOrder(shown) : shown;
}
