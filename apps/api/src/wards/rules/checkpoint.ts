// A row with a block in it is worked out from the visible sets. A checkpoint saves reading those of a whole long stay.
import { countsAtOf, measurementsIn, unobtainableIn } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import { riskStateWith, findingOf, isFullCheck } from './risk-state.js';
import type { Context, RiskState } from './risk-state.js';
import { outdoes } from './withholding.js';

export interface Checkpoint {
  /** The latest set that replaces every earlier one, whichever of those a viewer may see. */
  set?: { id: string; countsAt: number };
  /** By rule set, each type that has given points in the stay. */
  scoredTypes: Record<string, string[]>;
  /** Each type that has been unobtainable in the stay. */
  unobtainableTypes: string[];
  /** When the latest set counts from. */
  latestAt?: number;
}

export interface RiskStateWithCheckpoint extends RiskState {
  checkpoint?: Checkpoint;
}

export function checkpointOf(sets: VitalSet[], context: Context): Checkpoint {
  return sets
    .toSorted((a, b) => countsAtOf(a) - countsAtOf(b))
    .reduce<Checkpoint>((before, set) => checkpointAfter(before, set, context), {
      scoredTypes: {},
      unobtainableTypes: [],
    });
}

/** As `riskStateWith`, and moves the checkpoint on. A risk state that has none gets none, since its past is not known. */
export function extendedRiskState(
  before: RiskStateWithCheckpoint,
  set: VitalSet,
  context: Context,
): RiskStateWithCheckpoint | undefined {
  const after = riskStateWith(before, set, context);
  return (
    after && { ...after, checkpoint: before.checkpoint && checkpointAfter(before.checkpoint, set, context) }
  );
}

function checkpointAfter(before: Checkpoint, set: VitalSet, context: Context): Checkpoint {
  const countsAt = countsAtOf(set);
  if (countsAt < context.historyEndsAt) return before;
  // The order of two sets with one time, or of one from a clock that ran ahead, depends on the other sets.
  const isInPlainOrder = countsAt !== before.latestAt && !set.arrivedBy;
  const latest = replacesAll(set, before, context) ? { id: set.id, countsAt } : before.set;
  const { scoredTypes } = findingOf(set, context);
  return {
    set: isInPlainOrder ? latest : undefined,
    scoredTypes: {
      ...before.scoredTypes,
      [set.ruleSet]: union(before.scoredTypes[set.ruleSet], scoredTypes),
    },
    unobtainableTypes: union(before.unobtainableTypes, unobtainableIn(set.missing)),
    latestAt: countsAt,
  };
}

/**
 * Whether `factsWithout` makes the same of `sets` as of the whole stay. They must be all that count from the
 * checkpoint on, and all that are withheld.
 */
export function isEnoughToShow(
  sets: VitalSet[],
  withheldIds: Set<string>,
  checkpoint: NonNullable<Checkpoint['set']>,
  context: Context,
): boolean {
  const shown = sets.filter((set) => !withheldIds.has(set.id) && countsAtOf(set) >= checkpoint.countsAt);
  const earlierWithheld = sets.filter(
    (set) =>
      withheldIds.has(set.id) &&
      countsAtOf(set) >= context.historyEndsAt &&
      countsAtOf(set) < checkpoint.countsAt,
  );
  return (
    shown.some(({ id }) => id === checkpoint.id) &&
    earlierWithheld.every((set) => shown.some((later) => outdoes(later, set)))
  );
}

function replacesAll(
  set: VitalSet,
  { scoredTypes, unobtainableTypes }: Checkpoint,
  context: Context,
): boolean {
  const countsAt = countsAtOf(set);
  // An order that relaxes the monitoring is judged by every set since it was given.
  if (!isFullCheck(set, context) || set.missing.length > 0 || countsAt > (context.orderedAt ?? Infinity))
    return false;
  const measured = measurementsIn(set).map(({ type }) => type);
  const hasMeasuredAll = (types: string[]): boolean => types.every((type) => measured.includes(type));
  const onOtherCharts = Object.entries(scoredTypes).flatMap(([id, types]) =>
    id === set.ruleSet ? [] : types,
  );
  return (
    hasMeasuredAll(unobtainableTypes) &&
    (onOtherCharts.length === 0 ||
      context.plannedRuleSetAt(countsAt) === set.ruleSet ||
      (hasMeasuredAll(onOtherCharts) && context.suitsAgeAt(set.ruleSet, countsAt)))
  );
}

const union = (earlier: string[] | undefined, added: string[]): string[] => [
  ...new Set([...(earlier ?? []), ...added]),
];
