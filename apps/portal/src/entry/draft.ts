import { useState } from 'react';
import type { Schemas } from '../api/client.js';
import { session } from '../auth/session.js';
import { serverNow } from '../config.js';

export type MissingReason = Schemas['MissingMeasurement']['reason'];

/** A set as it has been typed so far. */
export interface Draft {
  /** The Idempotency-Key. Every try at saving this set sends the same one. */
  key: string;
  /** The first keystroke. A set that is saved late keeps the time that it was taken. */
  startedAt?: number;
  minutesAgo: string;
  values: Partial<Record<string, string>>;
  missing: Partial<Record<string, MissingReason>>;
  concern: boolean;
  note: string;
}

export const newKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');
const blank = (): Draft => ({
  key: newKey(),
  minutesAgo: '',
  values: {},
  missing: {},
  concern: false,
  note: '',
});

/** Kept in the tab's sessionStorage, so that it outlasts a reload and a new sign-in, but never reaches another user. */
export function useDraft(
  patientId: string,
): [draft: Draft, change: (changes: Partial<Draft>) => void, clear: () => void] {
  const name = `vaka.draft ${session.get()?.subject ?? ''} ${patientId}`;
  const [draft, setDraft] = useState(
    () => (JSON.parse(sessionStorage.getItem(name) ?? 'null') as Draft | null) ?? blank(),
  );
  const change = (changes: Partial<Draft>): void => {
    const next = { ...draft, startedAt: draft.startedAt ?? serverNow(), ...changes };
    sessionStorage.setItem(name, JSON.stringify(next));
    setDraft(next);
  };
  const clear = (): void => {
    sessionStorage.removeItem(name);
    setDraft(blank());
  };
  return [draft, change, clear];
}
