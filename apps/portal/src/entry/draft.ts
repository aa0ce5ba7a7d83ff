import { useState } from 'react';
import { isOnOxygen, oxygenValueOf, parameterOf } from '#scoring';
import type { RuleSet } from '#scoring';
import type { Schemas } from '../api/client.js';
import { session } from '../auth/session.js';
import { serverNow } from '../config.js';

export type MissingReason = Schemas['MissingMeasurement']['reason'];

/** The fields of the measurements, by type. */
export interface Typed {
  values: Partial<Record<string, string>>;
  missing: Partial<Record<string, MissingReason>>;
}

/** A set as it has been typed so far. */
export interface Draft extends Typed {
  /** The Idempotency-Key. Every try at saving this set sends the same one. */
  key: string;
  /** The first keystroke. A set that is saved late keeps the time that it was taken. */
  startedAt?: number;
  touchedAt?: number;
  /** As the plan had it at the first keystroke, so that no field vanishes with its value. */
  ruleSetId?: string;
  /** By type, the monitor's readings that were taken into the form. */
  taken?: Partial<Record<string, Pick<Schemas['Reading'], 'id' | 'value'>>>;
  minutesAgo: string;
  concern: boolean;
  note: string;
}

/** The fields after a change to one. A flow above 0 also selects oxygen, unless a kind of it is chosen. */
export function withTyped({ values, missing }: Typed, type: string, typed: string, ruleSet: RuleSet): Typed {
  const changed = { values: { ...values, [type]: typed }, missing };
  const [oxygen, implied] = [parameterOf(ruleSet, 'OXYGEN'), oxygenValueOf(ruleSet)];
  const isFlow = type === 'O2_FLOW' && Number(typed.replace(',', '.')) > 0;
  if (!isFlow || oxygen?.kind !== 'choice' || implied === undefined) return changed;

  const chosen = oxygen.choices.find(({ value }) => String(value) === values.OXYGEN);
  const isOxygenChosen = chosen && isOnOxygen([{ type: 'OXYGEN', value: chosen.value }], ruleSet);
  return {
    values: { ...changed.values, OXYGEN: isOxygenChosen ? values.OXYGEN : String(implied) },
    missing: { ...missing, OXYGEN: undefined },
  };
}

/** A reading never replaces what the nurse has typed herself, or has said that she could not measure. */
export function withReadings(draft: Draft, readings: Schemas['Reading'][]): Partial<Draft> {
  const [values, taken] = [{ ...draft.values }, { ...draft.taken }];
  for (const { id, type, value } of readings) {
    const isHers = values[type]?.trim() && values[type] !== String(taken[type]?.value);
    if (isHers || draft.missing[type]) continue;
    values[type] = String(value);
    taken[type] = { id, value };
  }
  return { values, taken };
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

const isEmpty = ({ values, missing, minutesAgo, concern, note }: Draft): boolean =>
  ![...Object.values(values), ...Object.values(missing), minutesAgo, concern, note].some(Boolean);

/** Left alone for so long that the next set must not be typed over it, and so get its time. */
export const isAbandoned = ({ touchedAt }: Draft, now: number): boolean =>
  now - (touchedAt ?? now) > 10 * 60_000;

/** Kept in the tab's sessionStorage, so that it outlasts a reload and a new sign-in, but never reaches another user. */
export function useDraft(
  patientId: string,
  ruleSetId: string,
): [draft: Draft, change: (changes: Partial<Draft>) => void, clear: () => void] {
  const name = `vaka.draft ${session.get()?.subject ?? ''} ${patientId}`;
  const [draft, setDraft] = useState(
    () => (JSON.parse(sessionStorage.getItem(name) ?? 'null') as Draft | null) ?? blank(),
  );
  const change = (changes: Partial<Draft>): void => {
    const changed = { startedAt: serverNow(), ruleSetId, ...draft, ...changes, touchedAt: serverNow() };
    const next = isEmpty(changed) ? { ...blank(), key: changed.key } : changed;
    sessionStorage.setItem(name, JSON.stringify(next));
    setDraft(next);
  };
  const clear = (): void => {
    sessionStorage.removeItem(name);
    setDraft(blank());
  };
  return [draft, change, clear];
}
