// Puts the partial sets of one occasion together: those of one time, and those that one panel lists.
import type { Observation } from 'fhir/r4.js';
import { flatMap, idIn, kindOfObservation } from '#fhir-mapping';
import { news2, parameterOf } from '#scoring';
import type { Measurement } from '#scoring';
import type { NewSet } from '../../../vitals/vital-set.js';
import type { Draft } from '../../writing/draft.js';
import type { DraftedSet } from './sign-set.js';

export interface Panel {
  draft: Draft<Observation>;
  /** With the members of its members: a blood pressure may be a panel too, and a saturation has its oxygen. */
  memberIds: string[];
}

export interface Piece extends DraftedSet {
  panel?: Panel;
  /** Whether it is a set that is already recorded, and so is needed only as part of a larger one. */
  isRecorded?: boolean;
  /** When one of its signs was next measured. It joins nothing from then on. */
  overtakenAt?: number;
}

/** The largest comes first, so that a panel within a panel does not split it. */
export function panelsAmong(drafts: Draft<Observation>[]): Panel[] {
  const panels = drafts.filter(({ resource }) => resource.hasMember && !kindOfObservation(resource));
  return panels
    .map((draft) => {
      const members = flatMap(
        draft.resource.hasMember ?? [],
        (each) => draft.targetOf<Observation>(each) ?? [],
      );
      const inner = flatMap(members, ({ resource }) =>
        flatMap(resource.hasMember ?? [], (each) => idIn(each) ?? []),
      );
      return { draft, memberIds: [...members.map(({ id }) => id), ...inner] };
    })
    .sort((a, b) => b.memberIds.length - a.memberIds.length);
}

/** Members further apart than `windowMs` stay apart, since an old value must not pass for a new one. */
export function groupIntoSets(pieces: Piece[], windowMs: number): DraftedSet[] {
  const occasions: Piece[][] = [];
  const fit = (one: Piece, other: Piece): boolean =>
    gapBetween(one, other) <= windowMs &&
    !clash(one.set, other.set) &&
    !isOvertakenBy(one, other) &&
    !isOvertakenBy(other, one);
  const areLinked = (one: Piece, other: Piece): boolean =>
    gapBetween(one, other) === 0 || (!!one.panel && one.panel === other.panel);
  for (const piece of pieces) {
    const occasion = occasions.find(
      (others) =>
        others.some((other) => areLinked(other, piece)) && others.every((other) => fit(other, piece)),
    );
    if (occasion) occasion.push(piece);
    else occasions.push([piece]);
  }
  return occasions
    .filter(([first, second]) => second ?? !first?.isRecorded)
    .map((each) => each.reduce(joined));
}

const isOvertakenBy = ({ overtakenAt = Infinity }: Piece, { set }: Piece): boolean =>
  overtakenAt <= Number(set.measuredAt);

/** The time of the first later set that has a sign of this one. Infinite if there is none. */
export function firstLater(set: NewSet, others: NewSet[]): number {
  const typesOf = ({ measurements, missing = [] }: NewSet): string[] =>
    [...measurements, ...missing].map(({ type }) => type);
  const own = typesOf(set);
  const later = others.filter(
    (other) =>
      other.patientId === set.patientId &&
      Number(other.measuredAt) > Number(set.measuredAt) &&
      typesOf(other).some((type) => own.includes(type)),
  );
  return Math.min(...later.map(({ measuredAt }) => Number(measuredAt)));
}

const gapBetween = (one: Piece, other: Piece): number =>
  Math.abs(Number(one.set.measuredAt) - Number(other.set.measuredAt));

/** Only NEWS2's own types are put together, because one rule set must be able to score them all. */
function clash(one: NewSet, other: NewSet): boolean {
  if (one.patientId !== other.patientId) return true;
  const signs = [one, other].flatMap(({ observationIds = {} }) => Object.keys(observationIds));
  return (
    new Set(signs).size < signs.length ||
    !signs.every((type) => type === 'O2_FLOW' || parameterOf(news2, type)) ||
    one.measurements.some(
      ({ type }) => type !== 'OXYGEN' && other.measurements.some((each) => each.type === type),
    )
  );
}

function joined(one: Piece, other: Piece): Piece {
  const [set, more] = [one.set, other.set];
  return {
    draft: one.draft,
    places: { ...one.places, ...other.places },
    set: {
      ...set,
      measuredAt: new Date(Math.max(Number(set.measuredAt), Number(more.measuredAt))),
      measurements: withOneOxygen([...set.measurements, ...more.measurements]),
      missing: [...(set.missing ?? []), ...(more.missing ?? [])],
      units: { ...set.units, ...more.units },
      observationIds: { ...set.observationIds, ...more.observationIds },
      spo2Scale: set.spo2Scale ?? more.spo2Scale,
      note: set.note ?? more.note,
      usesEarlierObservations: !!set.usesEarlierObservations || more.usesEarlierObservations,
    },
  };
}

/** Oxygen that is stated counts before the air that a saturation implies. */
function withOneOxygen(measurements: Measurement[]): Measurement[] {
  const stated = measurements.filter(({ type }) => type === 'OXYGEN');
  const kept = stated.find(({ value }) => value !== false) ?? stated[0];
  return measurements.filter((each) => each.type !== 'OXYGEN' || each === kept);
}
