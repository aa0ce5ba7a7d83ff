import { useState } from 'react';
import { isOnOxygen, oxygenValueOf, parameterOf } from '#scoring';
import type { MeasuredValue, RuleSet } from '#scoring';
import { newIdempotencyKey } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { session } from '../auth/session.js';
import { serverNow } from '../config.js';
import { createStore } from '../store.js';
import type { UnsentSet } from './unsent/queue.js';

export type MissingReason = Schemas['MissingMeasurement']['reason'];

/** What a set is scored by, beside its rule set. */
export type ScoredBy = Schemas['ExpectedScoring'];

/** The fields of the measurements, by type. */
export interface Typed {
  values: Partial<Record<string, string>>;
  missing: Partial<Record<string, MissingReason>>;
}

/** A set as it has been typed so far. */
export interface Draft extends Typed {
  /** The Idempotency-Key. However often the draft is saved, it becomes one set. */
  key?: string;
  /** The key of the refused set in the queue that this one is to replace. */
  refusedKey?: string;
  /** The first keystroke. A set that is saved late keeps the time that it was taken. */
  startedAt?: number;
  touchedAt?: number;
  /** Another patient's wristband was read in this form, so the values may be that patient's. */
  isSetAside?: boolean;
  /** As the plan had it at the first keystroke, so that no field vanishes with its value. */
  ruleSetId?: string;
  /** The server scores by what held when the set was measured. This is the scale then, or what the server has said. */
  scoredBy?: ScoredBy;
  /** By type, the monitor's readings that were taken into the form. */
  taken?: Partial<Record<string, Pick<Schemas['Reading'], 'id' | 'value'>>>;
  /** By type, the unusual values that the nurse has said are right. */
  confirmed?: Partial<Record<string, MeasuredValue>>;
  minutesAgo: string;
  concern: boolean;
  note: string;
}

/**
 * The fields after a change to one. A pressure written as 120/80 fills two, and a flow above 0 also selects oxygen,
 * unless a kind of it is chosen.
 */
export function withTyped({ values, missing }: Typed, type: string, typed: string, ruleSet: RuleSet): Typed {
  const [, systolic, diastolic] = /^([^/]+)\/([^/]*)$/.exec(typed) ?? [];
  if (type === 'SBP' && systolic)
    return {
      values: { ...values, SBP: systolic.trim(), ...(diastolic && { DBP: diastolic.trim() }) },
      missing,
    };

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

const blank: Draft = { minutesAgo: '', values: {}, missing: {}, concern: false, note: '' };

export const isEmpty = ({ values, missing, minutesAgo, concern, note }: Draft): boolean =>
  ![...Object.values(values), ...Object.values(missing), minutesAgo, concern, note].some(Boolean);

/** Set aside, or left alone for so long that the next set must not be typed over it, and so get its time. */
export const isAbandoned = ({ touchedAt, isSetAside }: Draft, now: number): boolean =>
  !!isSetAside || now - (touchedAt ?? now) > 10 * 60_000;

const nameOf = (patientId: string): string => `vaka.draft ${session.get()?.subject ?? ''} ${patientId}`;

const storedDraftOf = (patientId: string): Draft | null =>
  JSON.parse(sessionStorage.getItem(nameOf(patientId)) ?? 'null') as Draft | null;

export function setAside(patientId: string): void {
  const draft = storedDraftOf(patientId);
  if (draft) sessionStorage.setItem(nameOf(patientId), JSON.stringify({ ...draft, isSetAside: true }));
}

/** Whether something else has been typed for the set's patient, which `reopen` would write over. */
export function hasOtherDraft({ key, patientId }: UnsentSet): boolean {
  const draft = storedDraftOf(patientId);
  return !!draft && draft.refusedKey !== key;
}

export const countDrafts = (): number =>
  Object.keys(sessionStorage).filter((name) => name.startsWith(nameOf(''))).length;

/** Counts the drafts that were made outside their form, so that an open form reads its own again. */
export const reopenings = createStore(0);

/** Makes a draft of a set that the server refused. The set stays in the queue until the draft is saved. */
export function reopen({ key, patientId, request, scoredBy }: UnsentSet): void {
  const draft: Draft = {
    key,
    refusedKey: key,
    scoredBy,
    startedAt: Date.parse(request.measuredAt),
    touchedAt: serverNow(),
    ruleSetId: request.ruleSet,
    values: Object.fromEntries(request.measurements.map(({ type, value }) => [type, String(value)])),
    missing: Object.fromEntries((request.missing ?? []).map(({ type, reason }) => [type, reason])),
    minutesAgo: '',
    concern: !!request.concern,
    note: request.note ?? '',
  };
  sessionStorage.setItem(nameOf(patientId), JSON.stringify(draft));
  reopenings.set(reopenings.get() + 1);
}

/** For a refused set that is sent as it was, so that its draft cannot be saved as a second one. */
export function closeReopened({ key, patientId }: UnsentSet): void {
  if (storedDraftOf(patientId)?.refusedKey !== key) return;
  sessionStorage.removeItem(nameOf(patientId));
  reopenings.set(reopenings.get() + 1);
}

export interface DraftStore {
  draft: Draft;
  /** Gives the draft as it is after the change. */
  change: (changes: Partial<Draft>) => Draft;
  replace: (draft: Draft | undefined) => void;
  /** The queue has the values now, so a reload must not offer them for saving again. */
  handOver: () => void;
}

/** Kept in the tab's sessionStorage, so that it outlasts a reload and a new sign-in, but never reaches another user. */
export function useDraft(patientId: string, atFirstKey: Pick<Draft, 'ruleSetId' | 'scoredBy'>): DraftStore {
  const name = nameOf(patientId);
  const [draft, setDraft] = useState(() => storedDraftOf(patientId) ?? blank);
  const replace = (next = blank): Draft => {
    const kept = isEmpty(next) ? blank : next;
    if (kept === blank) sessionStorage.removeItem(name);
    else sessionStorage.setItem(name, JSON.stringify(kept));
    setDraft(kept);
    return kept;
  };
  return {
    draft,
    change: (changes) =>
      replace({
        startedAt: serverNow(),
        key: newIdempotencyKey(),
        ...atFirstKey,
        ...draft,
        ...changes,
        touchedAt: serverNow(),
        isSetAside: false,
      }),
    replace,
    handOver: () => sessionStorage.removeItem(name),
  };
}
