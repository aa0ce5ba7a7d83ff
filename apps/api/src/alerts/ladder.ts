// Whom to call, and when to call the next. Times are milliseconds since 1970, and a rung is its place from 0.
import type { Urgency } from '#scoring';
import { rankOf } from '../wards/rules/evidence.js';
import type { Ladder } from './routes-file.js';

/** A rung that cannot be reached for this long passes the alert up. */
export const unreachableAfterMs = 60_000;

/** How far up its ladder an unanswered escalation has come. */
export interface Call {
  escalationId: string;
  /** Where the patient was when it began. */
  careUnit?: string;
  beganAt: number;
  /** The highest rung that has been called, and when. */
  rung: number;
  calledAt: number;
  nextCallAt: number;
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
  about: Pick<Call, 'escalationId' | 'careUnit'>,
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
  const nextCallAt = Math.min(now + waitAfter(rung, situation), same?.nextCallAt ?? Infinity);
  return { rungs, call: { ...about, beganAt: now, rung, calledAt: same?.calledAt ?? now, nextCallAt } };
}

/** Undefined until the wait is over, or the highest rung has been out of reach for a minute. The last rung repeats. */
export function nextStep(call: Call, isRungReached: boolean, situation: Situation): Step | undefined {
  const { ladder, now } = situation;
  if (now < nextLookAt(call, isRungReached, ladder)) return undefined;
  const rung = Math.min(call.rung + 1, ladder.rungs.length - 1);
  return {
    rungs: [rung],
    call: { ...call, rung, calledAt: now, nextCallAt: now + waitAfter(rung, situation) },
  };
}

export function nextLookAt(
  { rung, calledAt, nextCallAt }: Call,
  isRungReached: boolean,
  { rungs }: Ladder,
): number {
  const mayPassUp = !isRungReached && rung < rungs.length - 1;
  return mayPassUp ? Math.min(nextCallAt, calledAt + unreachableAfterMs) : nextCallAt;
}

function waitAfter(rung: number, { ladder, acknowledgeWithinMinutes }: Situation): number {
  return Math.round((ladder.rungs[rung]?.waitSeconds ?? acknowledgeWithinMinutes * 60) * 1000);
}
