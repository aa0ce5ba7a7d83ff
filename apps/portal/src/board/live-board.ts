import { replaceEqualDeep } from '@tanstack/react-query';
import { createContext, useMemo } from 'react';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { useLive } from '../api/live.js';
import type { Live, Source } from '../api/live.js';
import { noteServerTime } from '../config.js';

export type Row = Schemas['BoardRow'];
export type LiveBoard = Live<Schemas['Board']>;

/** Until the board says otherwise, a nurse must assume that nobody is paged. */
export const SendsAlerts = createContext(false);

export const isWaiting = ({ escalation }: Row): boolean => escalation?.status === 'open';

/** The page counts down by itself, so that a set falls due also while the server cannot be heard. */
export const isOverdue = ({ overdue, dueAt }: Row, now: number): boolean =>
  overdue || (dueAt !== null && Date.parse(dueAt) <= now);

export const escalationsIn = (rows: Row[]): Schemas['EscalationSummary'][] =>
  rows.flatMap(({ escalation }) => escalation ?? []);

export async function readBoard(wardId: string, signal = patience()): Promise<Schemas['Board']> {
  const board = await dataOf(api.GET('/api/v1/wards/{id}/board', { ...byId(wardId), signal }));
  noteServerTime(board.asOf);
  return board;
}

function boardOf(wardId: string): Source<Schemas['Board']> {
  let earlier = new Map<string, Row>();
  return {
    name: `board ${wardId}`,
    open: (signal) =>
      dataOf(api.GET('/api/v1/wards/{id}/events', { ...byId(wardId), parseAs: 'stream', signal })),
    async read(signal) {
      const board = await readBoard(wardId, signal);
      // A row that has not changed stays the same object, and so is not drawn again.
      const patients = board.patients.map((row) => replaceEqualDeep(earlier.get(row.patientId), row));
      earlier = new Map(patients.map((row) => [row.patientId, row]));
      return { ...board, patients };
    },
  };
}

export const useLiveBoard = (wardId: string): LiveBoard => useLive(useMemo(() => boardOf(wardId), [wardId]));
