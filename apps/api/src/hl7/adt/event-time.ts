// Messages can arrive out of order, as when a refused one is replayed. An old one must not turn anything back.
import { currentDate } from '../../platform/clock.js';
import { messageFault } from '../fault.js';
import { unlessCleared } from '../identification.js';
import { timeOf } from '../message.js';
import type { Hl7Message, Segment } from '../message.js';

export interface EventTime {
  recordedAt: Date;
  /** Left out where only the order of recording counts, as for an undoing, which states the time of what it undoes. */
  happenedAt?: Date | null;
}

/** Undefined for an empty field. */
export function timeIn(segment: Segment | undefined, field: number, zone: string): Date | undefined {
  const text = unlessCleared(segment?.text(field) ?? '');
  const time = timeOf(text, zone);
  if (text && !time) throw messageFault('A time must be like 20261221143000+0100.', segment?.at(field));
  return time;
}

export function eventTimeOf(message: Hl7Message, zone: string): { recordedAt: Date; happenedAt: Date } {
  const event = message.first('EVN');
  const recordedAt = timeIn(event, 2, zone) ?? timeIn(message.header, 7, zone) ?? currentDate();
  return { recordedAt, happenedAt: timeIn(event, 6, zone) ?? recordedAt };
}

export function isOlder({ recordedAt, happenedAt }: EventTime, latest: EventTime | undefined): boolean {
  if (!latest) return false;
  return (
    recordedAt < latest.recordedAt || (!!happenedAt && !!latest.happenedAt && happenedAt < latest.happenedAt)
  );
}
