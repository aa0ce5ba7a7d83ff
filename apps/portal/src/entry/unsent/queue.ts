// Every set is stored here before it is sent, and stays until the server has answered for it. It is kept in
// localStorage, so that it outlasts a reload, a closed tab and a sign-out. Only an id says who the patient is.
import type { Score } from '#scoring';
import { api, dataOf, faultIn, Refusal } from '../../api/client.js';
import type { Schemas } from '../../api/client.js';
import { session } from '../../auth/session.js';
import { createStore, useStore } from '../../store.js';
import { language } from '../../text/language.js';
import { words } from '../../text/words.js';
import { inWords } from '../../ui/problem.js';

export interface UnsentSet {
  /** The Idempotency-Key. The request never changes under it, so any number of tries store one set. */
  key: string;
  owner: { subject: string; name: string };
  wardId: string;
  patientId: string;
  request: Schemas['AssessmentRequest'] & { measuredAt: string };
  /** As the form worked it out. Absent when nothing was measured. */
  score?: Score;
  isComplete: boolean;
  /** Whether it answers one of its chart's own questions about concern with yes. */
  statesConcern?: boolean;
  /** What the form worked the score out by. */
  scoredBy?: Schemas['ExpectedScoring'];
  /** Until then its form is waiting for the answer, and the set does not count as unsent. By the device's clock. */
  firstTryEndsAt: number;
  /** Why the server has said no, if it has. It is then not sent again unless its owner asks. */
  refusal?: string;
}

export interface SentLate {
  set: UnsentSet;
  result: Schemas['AssessmentResult'];
}

/** Undefined while it is not known whether the set arrived. */
type Answer = Schemas['AssessmentResult'] | Refusal | undefined;

const prefix = 'vaka.unsent ';
const firstTryMs = 3000;
const longestTryMs = 10_000;
const betweenRoundsMs = 3000;

/** Oldest first, whoever saved them. */
export const unsent = createStore<UnsentSet[]>([]);
/** The sets that this page has sent by itself, until their owner has been told. */
export const sentLate = createStore<SentLate[]>([]);

/** Each set has an entry of its own, so that two tabs never write over each other's. */
function readAgain(): void {
  const stored = Object.keys(localStorage)
    .filter((name) => name.startsWith(prefix))
    .flatMap((name) => (JSON.parse(localStorage.getItem(name) ?? 'null') as UnsentSet | null) ?? [])
    .filter(
      ({ firstTryEndsAt }) =>
        Math.abs(firstTryEndsAt - Date.now()) > firstTryMs || firstTryEndsAt <= Date.now(),
    )
    .sort((one, other) => one.request.measuredAt.localeCompare(other.request.measuredAt));
  if (JSON.stringify(stored) !== JSON.stringify(unsent.get())) unsent.set(stored);
}

function store(set: UnsentSet): void {
  localStorage.setItem(prefix + set.key, JSON.stringify(set));
  readAgain();
}

/** Another tab may have sent or discarded it meanwhile, and it must not come back. */
function update(set: UnsentSet, changes: Partial<UnsentSet>): void {
  if (localStorage.getItem(prefix + set.key)) store({ ...set, ...changes });
}

export function discard(key: string): void {
  localStorage.removeItem(prefix + key);
  readAgain();
}

export const isOwn = ({ owner }: UnsentSet): boolean => owner.subject === session.get()?.subject;

export function useOwnUnsent(): UnsentSet[] {
  useStore(session);
  return useStore(unsent).filter(isOwn);
}

export const useUnsentOf = (patientId: string): UnsentSet[] =>
  useStore(unsent).filter((set) => set.patientId === patientId);

/** Whether the server would open an escalation for it. */
export const callsForHelp = ({
  score,
  statesConcern,
  request: { concern, missing = [] },
}: UnsentSet): boolean =>
  !!concern ||
  !!statesConcern ||
  missing.some(({ reason }) => reason === 'unobtainable') ||
  (!!score && (score.redScore || score.riskLevel === 'medium' || score.riskLevel === 'high'));

/** An ended session, a time-out and an overloaded server all pass, and say nothing of the set. */
const isFinal = (error: unknown): error is Refusal =>
  error instanceof Refusal &&
  error.status >= 400 &&
  error.status < 500 &&
  ![401, 408, 429].includes(error.status);

async function send(set: UnsentSet, expected?: Schemas['ExpectedScoring']): Promise<Answer> {
  if (!isOwn(set) || session.get()?.isExpired) return undefined;
  try {
    const result = await dataOf<Schemas['AssessmentResult'] | undefined>(
      api.POST('/api/v1/patients/{id}/assessments', {
        params: { path: { id: set.patientId }, header: { 'Idempotency-Key': set.key } },
        body: { ...set.request, expected },
        signal: AbortSignal.timeout(longestTryMs),
      }),
    );
    // A guest network's sign-in page may answer 200 in the server's place.
    return result?.id ? result : undefined;
  } catch (error) {
    return isFinal(error) ? error : undefined;
  }
}

const markRefused = (set: UnsentSet, refusal: Refusal): void =>
  update(set, { firstTryEndsAt: 0, refusal: inWords(refusal, words[language.get()]) });

/** Keeps the server's answer where the nurse will find it, when no form is waiting for it. */
export function settle(set: UnsentSet, answer: Answer): void {
  // The set may raise an alarm, so it must not wait for her to read other points. The next try expects none.
  if (faultIn(answer, 'scored-otherwise')) update(set, { firstTryEndsAt: 0, refusal: undefined });
  else if (answer instanceof Refusal) markRefused(set, answer);
  else if (answer) {
    sentLate.set([...sentLate.get().filter((each) => each.set.key !== set.key), { set, result: answer }]);
    discard(set.key);
  }
}

/**
 * Stores a set at once, and waits a few seconds for the answer. Without one it is sent when the network returns.
 * A refused set stays here until the caller has given its values back to the nurse, and discards it.
 */
export function saveSet(fresh: Omit<UnsentSet, 'firstTryEndsAt'>): Promise<Answer> {
  const set = { ...fresh, firstTryEndsAt: Date.now() + firstTryMs };
  store(set);
  return firstTry(set);
}

async function firstTry(set: UnsentSet): Promise<Answer> {
  const sending = send(set, set.scoredBy);
  const answer = await Promise.race([
    sending,
    new Promise<undefined>((resolve) => setTimeout(() => resolve(undefined), firstTryMs)),
  ]);
  if (answer && !(answer instanceof Refusal)) {
    discard(set.key);
  } else {
    update(set, { firstTryEndsAt: 0 });
    if (answer) markRefused(set, answer);
    else void sending.then((late) => settle(set, late));
  }
  return answer;
}

let isSending = false;

async function sendWaiting(): Promise<void> {
  readAgain();
  if (isSending) return;
  isSending = true;
  try {
    for (const { key } of unsent.get()) {
      // It may have been discarded while the one before it was on its way.
      const set = unsent.get().find((each) => each.key === key);
      if (set && !set.refusal) settle(set, await send(set));
    }
  } finally {
    isSending = false;
  }
}

export function sendAgain(set: UnsentSet): void {
  update(set, { refusal: undefined });
  void sendWaiting();
}

// A ward's network often fails while the browser still says that it is online, so the event alone would not do.
setInterval(() => void sendWaiting(), betweenRoundsMs);
addEventListener('online', () => void sendWaiting());
session.subscribe(() => void sendWaiting());
readAgain();
