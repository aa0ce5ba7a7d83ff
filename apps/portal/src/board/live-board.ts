import { createParser } from 'eventsource-parser';
import { useEffect, useState } from 'react';
import { api, byId, dataOf, Refusal } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { refreshPatient } from '../api/queries.js';
import { noteServerTime, serverNow } from '../config.js';

export type Row = Schemas['BoardRow'];

export interface LiveBoard {
  rows?: Row[];
  /** When the server was last heard from, while it cannot be. */
  lostSince?: number;
  /** Why the server will not show this ward. */
  refusal?: Refusal;
}

/** The server speaks every three seconds. */
const longestSilenceMs = 8000;
const retryMs = 2000;

export function useLiveBoard(wardId: string): LiveBoard {
  const [board, setBoard] = useState<LiveBoard>({});
  useEffect(() => {
    const stop = new AbortController();
    void follow(wardId, setBoard, stop.signal);
    return () => stop.abort();
  }, [wardId]);
  return board;
}

/** An event only says when to read the board again, so the order of the rows is always the server's. */
async function follow(
  wardId: string,
  show: (update: (shown: LiveBoard) => LiveBoard) => void,
  stopped: AbortSignal,
): Promise<void> {
  let heardAt = serverNow();

  async function connect(hasMissed: boolean): Promise<void> {
    const connection = new AbortController();
    const { signal } = connection;
    const hangUp = (): void => connection.abort();
    let watchdog = setTimeout(
      hangUp,
      hasMissed ? longestSilenceMs : Math.max(1000, heardAt + longestSilenceMs - serverNow()),
    );
    stopped.addEventListener('abort', hangUp, { signal });
    try {
      // The stream is opened first, so that no change falls between it and the board.
      const stream = await dataOf(
        api.GET('/api/v1/wards/{id}/events', { ...byId(wardId), parseAs: 'stream', signal }),
      );
      const reader = stream?.pipeThrough(new TextDecoderStream()).getReader();
      const changed = new Set<string | undefined>([undefined]);
      const parser = createParser({
        onEvent: ({ data }) => changed.add((JSON.parse(data) as Schemas['WardEvent']).patientId),
      });

      for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
        parser.feed(chunk.value);
        if (changed.size > 0) {
          const { patients: rows, asOf } = await dataOf(
            api.GET('/api/v1/wards/{id}/board', { ...byId(wardId), signal }),
          );
          noteServerTime(asOf);
          show(() => ({ rows }));
          for (const patientId of changed) if (patientId ?? hasMissed) void refreshPatient(patientId);
          changed.clear();
        }
        heardAt = serverNow();
        clearTimeout(watchdog);
        watchdog = setTimeout(hangUp, longestSilenceMs);
      }
    } finally {
      clearTimeout(watchdog);
      hangUp();
    }
  }

  for (let hasMissed = false; !stopped.aborted;) {
    const began = Date.now();
    try {
      await connect(hasMissed);
      hasMissed = false;
      // A stream also ends in good order, with its token. Only a new one that fails means that contact is lost.
      if (Date.now() - began > retryMs) continue;
    } catch (error) {
      hasMissed = true;
      const refusal = error instanceof Refusal && [403, 404].includes(error.status) ? error : undefined;
      show(({ rows }) => (refusal ? { refusal } : { rows, lostSince: heardAt }));
      if (refusal) return;
    }
    await new Promise((resolve) => setTimeout(resolve, retryMs));
  }
}
