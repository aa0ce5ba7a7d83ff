import { createParser } from 'eventsource-parser';
import { useEffect, useState } from 'react';
import { serverNow } from '../config.js';
import { Refusal } from './client.js';
import { refreshPatient } from './queries.js';

/** Something to read, and the stream that tells when it has changed. */
export interface Source<T> {
  open(signal: AbortSignal): Promise<ReadableStream<BufferSource> | null>;
  read(signal: AbortSignal): Promise<T>;
}

export interface Live<T> {
  data?: T;
  /** When the server was last heard from, while it cannot be. */
  lostSince?: number;
  /** Why the server will not show it. */
  refusal?: Refusal;
}

/** The server speaks every three seconds. */
const longestSilenceMs = 8000;
const retryMs = 2000;

export function useLive<T>(source: Source<T>): Live<T> {
  const [live, setLive] = useState<Live<T>>({});
  useEffect(() => {
    const stop = new AbortController();
    void follow(source, setLive, stop.signal);
    return () => stop.abort();
  }, [source]);
  return live;
}

/** An event only says when to read again, so the order of the rows is always the server's. */
async function follow<T>(
  source: Source<T>,
  show: (update: (shown: Live<T>) => Live<T>) => void,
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
      // The stream is opened first, so that no change falls between it and the first reading.
      const stream = await source.open(signal);
      const reader = stream?.pipeThrough(new TextDecoderStream()).getReader();
      const changed = new Set<string | undefined>([undefined]);
      const parser = createParser({
        onEvent: ({ data }) => changed.add((JSON.parse(data) as { patientId?: string }).patientId),
      });

      for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
        parser.feed(chunk.value);
        if (changed.size > 0) {
          const data = await source.read(signal);
          show(() => ({ data }));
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
      show(({ data }) => (refusal ? { refusal } : { data, lostSince: heardAt }));
      if (refusal) return;
    }
    await new Promise((resolve) => setTimeout(resolve, retryMs));
  }
}
