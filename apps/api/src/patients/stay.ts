// A patient's time in care. All times are milliseconds since 1970.
import type { PlaceName } from '../directory/place-label.js';

/** Two stays this close are one spell of care, and a set this much before a stay still belongs to it. */
export const longestGapMs = 12 * 60 * 60_000;

export interface Place {
  /** Where the patient is, and what that is part of within its care unit, nearest first. */
  locationIds: string[];
  /** The ids of the Organizations that manage those locations. */
  careUnitIds: string[];
  wardId: string | null;
  ward: string | null;
  room: string | null;
  bedId: string | null;
  /** The name of the nearest location below the ward, which may be a room. */
  bed: string | null;
  /** What `placeLabel` words. Releases before 0.3.0 stored none, so read it with `nameOfPlace`. */
  name?: PlaceName;
}

export function nameOfPlace(place: Place | null | undefined): PlaceName {
  const { name, ward = null, room = null, bed = null, bedId } = place ?? {};
  return name ?? { ward, room, bed: !bedId && bed === room ? null : bed };
}

/** A move from one ward to another. A change of bed within the ward is none. */
export interface Move {
  fromWardId: string | null;
  at: number;
}

export interface Stay {
  encounterId: string;
  since: number;
  isOnLeave: boolean;
  moves: Move[];
  /** Set while the stay goes on. */
  place?: Place;
  /** Set once it has ended. A discharge is often recorded after the time that it states. */
  end?: { at: number; recordedAt: number };
}

export type OngoingStay = Stay & { place: Place };

/** In the order they ended, with the ongoing one last. */
export const inOrder = (stays: Stay[]): Stay[] =>
  stays.toSorted(
    (a, b) => Number(!a.end) - Number(!b.end) || (a.end?.recordedAt ?? 0) - (b.end?.recordedAt ?? 0),
  );

export const ongoingAmong = (stays: Stay[]): OngoingStay | undefined =>
  stays.find((stay): stay is OngoingStay => !!stay.place);

export const lastEndedAmong = (stays: Stay[]): Stay | undefined => stays.findLast(({ end }) => end);

/** Sets from before this time are history: they say nothing of how the patient is now. */
export function historyEndsAt(stays: Stay[]): number {
  const start = ongoingAmong(stays)?.since ?? lastEndedAmong(stays)?.end?.at;
  return start === undefined ? -Infinity : start - longestGapMs;
}

/** A patient who is not admitted is treated as if their stay began now. */
export function isHistory(time: number, stays: Stay[], now: number): boolean {
  return time < (ongoingAmong(stays)?.since ?? now) - longestGapMs;
}

/** A stay cannot begin before the one before it ended, whatever start its encounter states. */
export function arrivalIn(stay: Stay, stays: Stay[]): number {
  const earlier = stays.filter((other) => other.encounterId < stay.encounterId);
  return Math.max(stay.since, ...earlier.map(({ end }) => end?.at ?? -Infinity));
}

/**
 * The moves of a stay once the patient is at `place`. Going back to the last ward undoes the move, unless the
 * encounter keeps the place in between as one that the patient has been at, or too long has passed for a slip.
 */
export function movesAfter(stay: Stay, place: Place, pastLocationIds: string[], now: number): Move[] {
  const { place: before, moves } = stay;
  if (!before || before.wardId === place.wardId) return moves;
  const last = moves.at(-1);
  const hasBeenThere = before.locationIds.some(
    (id) => pastLocationIds.includes(id) && !place.locationIds.includes(id),
  );
  const isUndone = last?.fromWardId === place.wardId && !hasBeenThere && now - last.at <= longestGapMs;
  return isUndone ? moves.slice(0, -1) : [...moves, { fromWardId: before.wardId, at: now }];
}
