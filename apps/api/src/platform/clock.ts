/** A machine's clock that is this close to the database's is used as it is. */
const closeEnoughMs = 250;

/**
 * The one source of the time of day, which is the database's, so that all replicas agree.
 * Measure a duration with `performance.now()` instead, since the time of day can be set back.
 */
export class Clock {
  /** The database's time when `performance.now()` was 0. It is unknown until the database has been asked. */
  private origin?: number;

  /** Milliseconds since 1970. */
  now(): number {
    const own = Date.now();
    if (this.origin === undefined) return own;
    const shared = Math.round(this.origin + performance.now());
    return Math.abs(own - shared) <= closeEnoughMs ? own : shared;
  }

  date(): Date {
    return new Date(this.now());
  }

  /** How far this machine's own clock is ahead of the time in use. It is negative if the machine is behind. */
  get machineAheadMs(): number {
    const ahead = Date.now() - this.now();
    return Math.abs(ahead) > closeEnoughMs ? ahead : 0;
  }

  /** The database read `time` at some moment between two readings of `performance.now()`. */
  follow(time: number, askedAt: number, answeredAt: number): void {
    // A slow answer says little, so the clock is moved no further than the answer proves that it must be.
    const origin = this.origin ?? Date.now() - performance.now();
    this.origin = Math.min(Math.max(origin, time - answeredAt), time - askedAt);
  }
}

let processClock = new Clock();

/** The clock that Nest injects. */
export const clockInUse = (): Clock => processClock;

/** For tests and the demo, before the modules are put together. */
export function useClock(clock: Clock): void {
  processClock = clock;
}

/** The same clock, for a plain function that nothing is injected into, such as `newId`. */
export const currentTime = (): number => processClock.now();

export const currentDate = (): Date => processClock.date();
