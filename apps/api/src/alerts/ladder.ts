// Whom to call, and when to call the next. Times are milliseconds since 1970, and a rung is its place from 0.
import type { Urgency } from '#scoring';
import { rankOf } from '../wards/rules/risk-state.js';
import type { Ladder } from './routes-file.js';

/** A rung that cannot be reached for this long passes the alert up. */
export const unreachableAfterMs = 60_000;

/** How far up its ladder an unanswered escalation has come. */
export interface Call {
  escalationId: string;
  /** Where the patient is. */
  careUnit?: string;
  locationId?: string;
  beganAt: number;
  /** The highest rung that has been called, and when. */
  rung: number;
  calledAt: number;
  nextCallAt: number;
  /** The time that the rung was given to answer. Calls from 0.2.0 lack it. */
  waitMs?: number;
  /** Each of the rung's addresses has refused the message for good. */
  isRefused?: boolean;
}

export interface Step {
  call: Call;
  /** The rungs to call now. */
  rungs: number[];
}

export interface Situation {
  ladder: Ladder;
  urgency: Urgency;
  /** The wait at a rung that has none of its own. */
  acknowledgeWithinMinutes: number;
  now: number;
}

export function ladderFor(ladders: Ladder[], careUnit: string | undefined): Ladder | undefined {
  return (
    ladders.find((ladder) => ladder.careUnit === careUnit) ??
    ladders.find((ladder) => ladder.careUnit === '*')
  );
}

/**
 * The first rung, and each that the urgency reaches. `earlier` is the call that was under way on this ladder when
 * the escalation was raised: a patient who gets worse must neither fall back down it nor push the next call away.
 */
export function firstStep(
  about: Pick<Call, 'escalationId' | 'careUnit' | 'locationId'>,
  situation: Situation,
  earlier?: Call,
): Step {
  const { ladder, urgency, now } = situation;
  const rungs = ladder.rungs.flatMap(({ atOnceFrom }, rung) =>
    rung === 0 || rung === earlier?.rung || (atOnceFrom && rankOf(urgency) >= rankOf(atOnceFrom))
      ? [rung]
      : [],
  );
  const rung = Math.max(...rungs);
  const same = earlier?.rung === rung ? earlier : undefined;
  const waitMs = waitAfter(rung, situation);
  const nextCallAt = Math.min(now + waitMs, same?.nextCallAt ?? Infinity);
  return {
    rungs,
    call: { ...about, beganAt: now, rung, calledAt: same?.calledAt ?? now, nextCallAt, waitMs },
  };
}

/** After a correction, the rung has the time to answer that it would have had from the start. */
export function withNewWait(call: Call, situation: Situation): Call {
  const waitMs = waitAfter(call.rung, situation);
  return waitMs === call.waitMs ? call : { ...call, waitMs, nextCallAt: call.calledAt + waitMs };
}

/** The call with its times as `corrected` gives them. Its rung keeps the wait that it had. */
export function withTimesCorrected(call: Call, corrected: (time: number) => number): Call {
  const calledAt = corrected(call.calledAt);
  return {
    ...call,
    beganAt: corrected(call.beganAt),
    calledAt,
    nextCallAt: call.nextCallAt - (call.calledAt - calledAt),
  };
}

/** Undefined until the wait is over, or the highest rung has refused or been out of reach for a minute. The last rung repeats. */
export function nextStep(call: Call, isRungReached: boolean, situation: Situation): Step | undefined {
  const { ladder, now } = situation;
  if (now < nextLookAt(call, isRungReached, ladder)) return undefined;
  const rung = Math.min(call.rung + 1, ladder.rungs.length - 1);
  const waitMs = waitAfter(rung, situation);
  return {
    rungs: [rung],
    call: { ...call, rung, calledAt: now, nextCallAt: now + waitMs, waitMs, isRefused: false },
  };
}

export function nextLookAt(
  { rung, calledAt, nextCallAt, isRefused }: Call,
  isRungReached: boolean,
  { rungs }: Ladder,
): number {
  const isLast = rung >= rungs.length - 1;
  if (isRungReached || (isLast && !isRefused)) return nextCallAt;
  // Nothing retries a refused message, so a last rung that has refused is called anew after the minute.
  return Math.min(nextCallAt, calledAt + (isRefused && !isLast ? 0 : unreachableAfterMs));
}

function waitAfter(rung: number, { ladder, acknowledgeWithinMinutes }: Situation): number {
  return Math.round((ladder.rungs[rung]?.waitSeconds ?? acknowledgeWithinMinutes * 60) * 1000);
}
