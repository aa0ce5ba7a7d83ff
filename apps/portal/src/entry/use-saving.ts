import { useEffect, useRef } from 'react';
import { faultIn, newIdempotencyKey, Refusal } from '../api/client.js';
import { refreshPatient } from '../api/queries.js';
import { session } from '../auth/session.js';
import { useText } from '../text/language.js';
import { headingOf } from '../text/measurements.js';
import { Notice } from '../ui/problem.js';
import { useOnce } from '../ui/use-once.js';
import type { Once } from '../ui/use-once.js';
import type { Draft, DraftStore } from './draft.js';
import type { Result } from './outcome.js';
import { discard, saveSet, settle } from './unsent/queue.js';
import type { UnsentSet } from './unsent/queue.js';

export type NewSet = Omit<UnsentSet, 'key' | 'owner' | 'firstTryEndsAt'>;

/** Without a result, the set waits in the queue under this key. */
export interface Saved {
  key: string;
  /** As the form worked it out. */
  shown?: NewSet['score'];
  result?: Result;
}

/** Hands a draft over to the queue. If the server refuses it at once, the values go back into the form. */
export function useSaving(
  drafts: DraftStore,
  onSaved: (saved: Saved) => void,
): Once<void, { draft: Draft; set: NewSet }> {
  const text = useText();
  const isShown = useRef(false);
  useEffect(() => {
    isShown.current = true;
    return () => void (isShown.current = false);
  }, []);

  return useOnce(async ({ draft, set }) => {
    const { subject = '', name = '' } = session.get() ?? {};
    const { key = newIdempotencyKey() } = draft;
    const queued = { ...set, key, owner: { subject, name } };
    const saving = saveSet(queued);
    drafts.handOver();
    if (draft.refusedKey && draft.refusedKey !== key) discard(draft.refusedKey);
    const answer = await saving;
    if (!isShown.current) {
      settle({ ...queued, firstTryEndsAt: 0 }, answer);
      return;
    }
    if (!(answer instanceof Refusal)) {
      onSaved({ key, shown: set.score, result: answer });
      return;
    }

    const scoring = faultIn(answer, 'scored-otherwise')?.scoring;
    if (scoring) void refreshPatient(set.patientId);

    // An old reading must not pass for a new one unseen, so she saves it again herself, as her own value.
    const stale = answer.faults.flatMap(({ field, type }) =>
      type && field?.endsWith('.readingId') ? [type] : [],
    );
    const taken = Object.entries(draft.taken ?? {}).filter(([type]) => !stale.includes(type));
    // A set that has waited in the queue stays there, since a draft is lost with its tab.
    drafts.replace({
      ...draft,
      taken: Object.fromEntries(taken),
      refusedKey: draft.refusedKey && key,
      scoredBy: scoring ?? draft.scoredBy,
      // A copy of this tab has saved the draft. Once she has been told, these values may be a set of their own.
      key: faultIn(answer, 'idempotency-key-reused') ? newIdempotencyKey() : key,
    });
    if (!draft.refusedKey) discard(key);
    if (stale.length === 0) throw answer;
    throw new Notice(text.staleReadings(stale.map((type) => headingOf(type, text)).join(', ')));
  });
}
