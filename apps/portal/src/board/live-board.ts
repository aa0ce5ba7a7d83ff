import { createContext, useMemo } from 'react';
import { api, byId, dataOf } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { useLive } from '../api/live.js';
import type { Live, Source } from '../api/live.js';
import { noteServerTime } from '../config.js';

export type Row = Schemas['BoardRow'];
export type LiveBoard = Live<Schemas['Board']>;

/** Until the board says otherwise, a nurse must assume that nobody is paged. */
export const SendsAlerts = createContext(false);

const boardOf = (wardId: string): Source<Schemas['Board']> => ({
  open: (signal) =>
    dataOf(api.GET('/api/v1/wards/{id}/events', { ...byId(wardId), parseAs: 'stream', signal })),
  async read(signal) {
    const board = await dataOf(api.GET('/api/v1/wards/{id}/board', { ...byId(wardId), signal }));
    noteServerTime(board.asOf);
    return board;
  },
});

export const useLiveBoard = (wardId: string): LiveBoard => useLive(useMemo(() => boardOf(wardId), [wardId]));
