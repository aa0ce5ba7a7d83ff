import { hash, randomUUID } from 'node:crypto';
import { currentTime } from './clock.js';

const uuid = /^[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}$/;

/** Ids keep their order through a step back this small. After a longer one they follow the clock, since they tell the time. */
const longestLeadMs = 1000;

const last = { time: 0, count: 0, prefix: '' };

/**
 * A version 7 UUID. It sorts by the time it was made, which keeps inserts at the end of an index.
 * `randomUUID` draws from a pool; the `uuid` package asks the system each time, at 7% of a request.
 */
export function newId(): string {
  const now = currentTime();
  if (now < last.time - longestLeadMs) last.time = 0;
  if (now > last.time || ++last.count > 0xfff) {
    last.time = Math.max(now, last.time + 1);
    last.count = 0;
    last.prefix = firstIdAt(last.time).slice(0, 14);
  }
  return last.prefix + (0x7000 + last.count).toString(16) + randomUUID().slice(18);
}

/** A new id that sorts after `earlier`, also when that was made by a clock that ran ahead. */
export function newIdAfter(earlier: string | undefined): string {
  const id = newId();
  if (earlier === undefined || id > earlier) return id;
  return firstIdAt(timeOfId(earlier).getTime() + 1).slice(0, 14) + id.slice(14);
}

export function isId(text: string): boolean {
  return uuid.test(text);
}

export function timeOfId(id: string): Date {
  return new Date(parseInt(id.slice(0, 8) + id.slice(9, 13), 16));
}

/** Sorts after every id made before `time`, and before all others. */
export function firstIdAt(time: number): string {
  const hex = Math.min(Math.max(time, 0), 2 ** 48 - 1)
    .toString(16)
    .padStart(12, '0');
  return `${hex.slice(0, 8)}-${hex.slice(8)}-0000-0000-000000000000`;
}

/** An id for something that is stored once however often it recurs. It is 32 hex digits, which PostgreSQL takes as a UUID. */
export function digestOf(content: string): string {
  return hash('sha256', content).slice(0, 32);
}
