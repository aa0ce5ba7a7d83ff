import { LRUCache } from 'lru-cache';
import { DateTime } from 'luxon';
import { currentDate } from './clock.js';

/** Milliseconds since 1970. The start belongs to the span and the end does not. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

const isoTime =
  /^\d{4}(-\d\d(-\d\d(T(?:[01]\d|2[0-3]):\d\d(:\d\d(\.\d{1,9})?)?(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)?)?)?)?$/;

/** Asking for a zone's offset is slow, and most searches name the same few days. */
const days = new LRUCache<string, Span>({ max: 1000 });

/**
 * All the time that an ISO date or time stands for: 2026-10-24 is that whole day in `zone`.
 * In a query string the + of an offset arrives as a space, so that is taken too.
 */
export function spanOf(text: string, zone: string): Span | undefined {
  if (text.length > 'yyyy-mm-dd'.length) return readSpan(text, zone);
  let span = days.get(text + zone);
  if (!span) days.set(text + zone, (span = readSpan(text, zone)));
  return span;
}

function readSpan(text: string, zone: string): Span | undefined {
  const iso = text.replace(/ (?=\d\d:\d\d$)/, '+');
  const match = isoTime.exec(iso);
  if (!match || iso.startsWith('0000')) return undefined;
  const [, month, day, minute, second, fraction] = match;

  const hasOffset = minute !== undefined && /(Z|[+-]\d\d:\d\d)$/.test(iso);
  const parsed = DateTime.fromISO(iso, { zone: hasOffset ? 'utc' : zone });
  if (!parsed.isValid) return undefined;

  const start = parsed.toMillis();
  if (minute) return { start, end: start + (fraction ? 1 : second ? 1000 : 60_000) };
  return { start, end: parsed.plus(day ? { days: 1 } : month ? { months: 1 } : { years: 1 }).toMillis() };
}

export const yearOf = (time = currentDate()): number => time.getUTCFullYear();

export const isoOrNull = (time: number | undefined): string | null =>
  time === undefined ? null : new Date(time).toISOString();

export const isoOf = (time: number): string => new Date(time).toISOString();
