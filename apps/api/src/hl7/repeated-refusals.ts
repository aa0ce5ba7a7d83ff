import { LRUCache } from 'lru-cache';
import { Failure } from '../platform/failure.js';
import type { Hl7Message } from './message.js';
import type { Sender } from './senders.js';

/** Carries a refusal past those who would record it again. */
export class AlreadyRecorded extends Error {}

/**
 * A monitor with the wrong patient's number sends the same fault every second, and the audit log is kept for
 * years. Each message is answered, but a fault is recorded once an hour on each replica.
 */
export class RepeatedRefusals {
  private readonly recent = new LRUCache<string, true>({ max: 10_000, ttl: 60 * 60_000 });

  remember(message: Hl7Message, sender: Sender, error: unknown): void {
    if (error instanceof Failure && error.status < 500) this.recent.set(keyOf(message, sender, error), true);
  }

  /** The error to throw in its place. */
  marked(message: Hl7Message, sender: Sender, error: unknown): unknown {
    const isRepeat = error instanceof Failure && this.recent.has(keyOf(message, sender, error));
    return isRepeat ? new AlreadyRecorded(error.message, { cause: error }) : error;
  }
}

function keyOf(message: Hl7Message, { application, facility }: Sender, { faults }: Failure): string {
  const about = ['PID', 'PV1'].map((name) => message.first(name)?.written(3).slice(0, 200));
  return JSON.stringify([application, facility, about, faults[0]?.message]);
}
