import { createParser } from 'eventsource-parser';
import { useEffect, useState } from 'react';
import { session } from '../auth/session.js';
import { serverNow } from '../config.js';
import { Refusal } from './client.js';
import { forgetPatient, forgetUnshownPatients, refreshPatient } from './queries.js';

/** Something to read, and the stream that tells when it has changed. */
export interface Source<T> {
  name: string;
  open(signal: AbortSignal): Promise<ReadableStream<BufferSource> | null>;
  read(signal: AbortSignal): Promise<T>;
}

export interface Live<T> {
  data?: T;
  /** When the server was last heard from, while it cannot be. */
  lostSince?: number;
  /** The codes of what the server says that it cannot do, such as `cannot-record`. */
  problems?: string[];
  /** Why the server will not show it. */
  refusal?: Refusal;
}

/** The server speaks every three seconds. */
const longestSilenceMs = 8000;
const shortestWaitMs = 3000;
const retryMs = 2000;

/** What each source last showed, for a user who comes back to it without a network. */
const lastHeard = new Map<string, { data: unknown; at: number }>();

export function useLive<T>(source: Source<T>): Live<T> {
  const [live, setLive] = useState<Live<T>>({});
  useEffect(() => {
    const stop = new AbortController();
    void follow(source, setLive, stop.signal);
    return () => {
      stop.abort();
      // The pages that are closing with this one have not let go of their queries yet.
      setTimeout(forgetUnshownPatients);
    };
  }, [source]);
  return live;
}

/** A proxy may also answer 404 while the server restarts, but it names no fault. */
const isFinal = (error: unknown): error is Refusal =>
  error instanceof Refusal && [403, 404].includes(error.status) && error.faults.length > 0;

/** An event only says when to read again, so the order of the rows is always the server's. */
async function follow<T>(
  source: Source<T>,
  show: (live: Live<T>) => void,
  stopped: AbortSignal,
): Promise<void> {
  const key = `${session.get()?.subject ?? ''} ${source.name}`;
  let last = lastHeard.get(key)?.data as T | undefined;
  let heardAt = lastHeard.get(key)?.at ?? serverNow();
  let problems: string[] = [];

  async function connect(hasMissed: boolean): Promise<void> {
    const connection = new AbortController();
    const { signal } = connection;
    const hangUp = (): void => connection.abort();
    let watchdog = setTimeout(
      hangUp,
      hasMissed ? longestSilenceMs : Math.max(shortestWaitMs, heardAt + longestSilenceMs - serverNow()),
    );
    stopped.addEventListener('abort', hangUp, { signal });
    try {
      // The stream is opened first, so that no change falls between it and the first reading.
      const stream = await source.open(signal);
      const reader = stream?.pipeThrough(new TextDecoderStream()).getReader();
      const changed = new Set<string | undefined>([undefined]);
      forgetUnshownPatients();
      const parser = createParser({
        onEvent({ data }) {
          const { type, patientId } = JSON.parse(data) as { type: string; patientId?: string };
          changed.add(patientId);
          if (type === 'access' && patientId) void forgetPatient(patientId);
        },
        // Each heartbeat names the problems that there are, as in "problems cannot-climb cannot-send".
        onComment(comment) {
          const named = comment.split(' ').slice(1);
          if (named.join() === problems.join()) return;
          problems = named;
          if (changed.size === 0) show({ data: last, problems });
        },
      });

      for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
        parser.feed(chunk.value);
        if (changed.size > 0) {
          const data = await source.read(signal);
          last = data;
          show({ data, problems });
          for (const patientId of changed) if (patientId ?? hasMissed) void refreshPatient(patientId);
          changed.clear();
        }
        heardAt = serverNow();
        lastHeard.set(key, { data: last, at: heardAt });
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
      if (isFinal(error)) {
        lastHeard.delete(key);
        show({ refusal: error });
        return;
      }
      show({ data: last, lostSince: heardAt, problems });
    }
    await new Promise((resolve) => setTimeout(resolve, retryMs));
  }
}
