// Vaka takes no time from a client for an alarm, an answer or an audit record, and must not. So the demo's past
// can only be made by living through it: this process's clock is set back, and moved on from step to step.
import { Clock, clockInUse, useClock } from '#api/platform/clock.js';

/** Moves the clock forward to a time, in milliseconds since 1970. From there it runs as usual. */
export type MoveClock = (time: number) => void;

/** The database's clock is not set back, so this one does not follow it. */
class PastClock extends Clock {
  override now(): number {
    return Date.now();
  }
}

export async function withClockSetBack<T>(start: number, task: (move: MoveClock) => Promise<T>): Promise<T> {
  const [RealDate, realClock] = [Date, clockInUse()];
  useClock(new PastClock());
  let offset = start - RealDate.now();
  const now = (): number => RealDate.now() + offset;
  globalThis.Date = new Proxy(RealDate, {
    construct: (target, given) => Reflect.construct(target, given.length > 0 ? given : [now()]) as Date,
    get: (target, name) => (name === 'now' ? now : (Reflect.get(target, name) as unknown)),
  });
  try {
    return await task((time) => {
      offset += Math.max(0, time - now());
    });
  } finally {
    globalThis.Date = RealDate;
    useClock(realClock);
  }
}
