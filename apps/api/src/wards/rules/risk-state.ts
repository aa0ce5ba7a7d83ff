// What a patient's sets say when they are taken together. Times are milliseconds since 1970.
import { higherRisk, levelOf, parameterOf, storedWith, totalOf, urgencies, urgencyOf } from '#scoring';
import type { MeasuredValue, RiskLevel, RuleSet, Spo2Scale, Urgency, WorseningSteps } from '#scoring';
import { isoOf } from '../../platform/time.js';
import { arrivalOf, countsAtOf, isLoose, skippedIn, unobtainableIn } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';

import type { ScoreLevel } from '../escalations/escalation.dto.js';
import { highestLevelIn, scoreLevelOf } from './response.js';

/** What one set says of the patient. */
export interface Finding {
  setId: string;
  countsAt: number;
  measuredAt: string;
  ruleSet: string;
  isComplete: boolean;
  /** Of a partial set, the least that the total could be. */
  points: number;
  riskLevel: RiskLevel;
  redScore: boolean;
  urgency: Urgency;
  scoreLevel?: ScoreLevel;
  /** The types that gave points or set a level, and those of them that gave a red score. */
  scoredTypes: string[];
  redTypes: string[];
  /** In points since the complete set before, under the same rule set. */
  change: number | null;
  /** The scale that another system scored its saturation on. */
  statedScale?: Spo2Scale;
}

export interface LatestValue {
  type: string;
  value: MeasuredValue;
  score: number | null;
  measuredAt: string;
  /** The rule set that scored it, if it came as a loose vital sign. */
  looseIn?: string;
}

export interface RiskState {
  /** The sets that no later one has replaced, oldest first. The worst of them is the patient's risk. */
  findings: Finding[];
  /** What could not be measured, and has not been since. */
  unobtainable: { type: string; since: number }[];
  values: LatestValue[];
  latestComplete?: Pick<Finding, 'countsAt' | 'measuredAt' | 'points' | 'ruleSet'> &
    Pick<VitalSet, 'ageMonths'>;
  /** The points of the latest complete sets under one rule set, oldest first. */
  totals?: number[];
  /** When a set last failed to give the whole picture, if none has given it since. */
  partialAt?: string;
  /** For a plan that relaxes the monitoring: what counted when it was ordered, and the calmest state since. */
  atOrder: Finding[];
  calmestSinceOrder?: Urgency;
  fewestPointsSinceOrder?: number;
  /** The place in time of the last set that was applied. */
  last?: Position;
}

export interface Context {
  ruleSets: RuleSet[];
  /** Sets before this time are history. */
  historyEndsAt: number;
  /** Loose vital signs this close to each other add up. */
  looseWindowMs: number;
  /** When the plan that relaxes the monitoring was ordered, if one is in force. */
  orderedAt?: number;
  /** The rule set that the plan named at a time, if it named one. */
  plannedRuleSetAt: (time: number) => string | undefined;
  /** The early-warning chart that the patient was watched by at a time. */
  ownChartAt: (time: number) => RuleSet;
  /** Whether a rule set could stand in for that chart at a time. */
  isOwnChartAt: (ruleSet: string, time: number) => boolean;
  /** The site's own steps, if its response policy has any. */
  worsening?: WorseningSteps;
  /** Whether a rule set was for the patient's age at a time. */
  suitsAgeAt: (ruleSet: string, time: number) => boolean;
}

export const rankOf = (urgency: Urgency): number => urgencies.indexOf(urgency);

export const mostUrgent = (...all: Urgency[]): Urgency =>
  all.reduce((a, b) => (rankOf(b) > rankOf(a) ? b : a), 'routine');

export const urgencyOfAll = (findings: Finding[]): Urgency =>
  mostUrgent(...findings.map(({ urgency }) => urgency));

export const pointsOfAll = (findings: Finding[]): number =>
  Math.max(0, ...findings.map(({ points }) => points));

/** A value that cannot be measured may be one that is very low, so it counts as medium risk. */
export const urgencyIn = ({ findings, unobtainable }: RiskState): Urgency =>
  mostUrgent(urgencyOfAll(findings), unobtainable.length > 0 ? 'medium' : 'routine');

export function riskIn({ findings, unobtainable }: RiskState): RiskLevel {
  const least: RiskLevel = unobtainable.length > 0 ? 'medium' : 'low';
  return findings.reduce<RiskLevel>((worst, { riskLevel }) => higherRisk(worst, riskLevel), least);
}

/** Enough to see which way a patient is going. */
const totalsKept = 8;

const emptyRiskState: RiskState = { findings: [], unobtainable: [], values: [], atOrder: [] };

const inOrder = (sets: VitalSet[]): VitalSet[] =>
  sets
    .map((set) => ({ set, position: positionOf(set) }))
    .sort((a, b) => compare(a.position, b.position))
    .map(({ set }) => set);

/** The same for any order of the sets, none of which is struck out. */
export function riskStateOf(sets: VitalSet[], context: Context): RiskState {
  return inOrder(sets).reduce((before, set, index, ordered) => {
    const after = applySet(before, set, context);
    // A set from a clock that ran ahead may be older than it counts as, so it must not hide one that arrived after it.
    const mayHideLater =
      !!set.arrivedBy && ordered.slice(0, index).some((other) => arrivalOf(other) > arrivalOf(set));
    return mayHideLater ? worseOfBoth(before, after) : after;
  }, emptyRiskState);
}

/** `after`, with all of `before` that it would have replaced and that is worse or may be. */
function worseOfBoth(before: RiskState, after: RiskState): RiskState {
  const worseValue = (value: LatestValue): LatestValue =>
    before.values.find(({ type, score }) => type === value.type && (score ?? 0) > (value.score ?? 0)) ??
    value;
  return {
    ...after,
    findings: [...new Set([...before.findings, ...after.findings])],
    unobtainable: [...new Set([...before.unobtainable, ...after.unobtainable])],
    values: after.values.map(worseValue),
  };
}

/** What each set said in its turn, oldest first. A loose sign answers for its neighbours' total only if it adds to it. */
export function findingsOfEach(sets: VitalSet[], context: Context): { set: VitalSet; finding: Finding }[] {
  let riskState = emptyRiskState;
  return inOrder(sets).map((set) => {
    const finding = findingOf(set, context, set.minimumScore > 0 ? riskState : emptyRiskState);
    riskState = applySet(riskState, set, context);
    return { set, finding };
  });
}

/** Only such a set can lower the risk, or postpone the next set. */
export const isFullCheck = (set: VitalSet, context: Context): boolean =>
  set.complete && context.isOwnChartAt(set.ruleSet, countsAtOf(set));

/** As `riskStateOf` with one more set. Undefined for a late entry, which may change what every set after it did. */
export function riskStateWith(riskState: RiskState, set: VitalSet, context: Context): RiskState | undefined {
  const isLate = riskState.last && compare(positionOf(set), riskState.last) < 0;
  return isLate && countsAtOf(set) >= context.historyEndsAt ? undefined : applySet(riskState, set, context);
}

function applySet(before: RiskState, set: VitalSet, context: Context): RiskState {
  const countsAt = countsAtOf(set);
  if (countsAt < context.historyEndsAt) return before;

  const finding = findingOf(set, context, before);
  const isFull = isFullCheck(set, context);
  const withSet = (earlier: Finding[]): Finding[] =>
    set.complete && !isFull
      ? findingsWithSideChart(earlier, finding, before, context)
      : findingsWith(earlier, finding, set, context);
  const findings = withSet(before.findings);
  const unobtainable = unobtainableAfter(before, set);
  const isWholePicture =
    isFull &&
    findings.length === 1 &&
    unobtainable.every(({ type }) => set.unobtainableScores?.some((each) => each.type === type));
  const { measuredAt, ruleSet, points } = finding;
  const after: RiskState = {
    findings,
    unobtainable,
    values: valuesAfter(isWholePicture ? [] : before.values, set),
    latestComplete: isFull
      ? { countsAt, measuredAt, ruleSet, points, ageMonths: set.ageMonths }
      : before.latestComplete,
    totals: isFull ? totalsAfter(before, finding) : before.totals,
    partialAt: isWholePicture ? undefined : measuredAt,
    atOrder: before.atOrder,
    calmestSinceOrder: before.calmestSinceOrder,
    fewestPointsSinceOrder: before.fewestPointsSinceOrder,
    last: positionOf(set),
  };
  // A normal weight is no attempt at the patient's own chart, and leaves no gap in it.
  if (set.complete && !isFull && !findings.includes(finding) && !sharesSignsWithOwnChart(set, context))
    after.partialAt = before.partialAt;

  const { orderedAt } = context;
  if (orderedAt === undefined) return after;
  // A partial set that is entered after the order was not in the physician's sight, and must not widen it.
  if (countsAt <= orderedAt && (isFull || arrivalOf(set) <= orderedAt))
    after.atOrder = withSet(before.atOrder);
  if (countsAt > orderedAt && isFull) {
    if (rankOf(urgencyIn(after)) < rankOf(before.calmestSinceOrder ?? 'high'))
      after.calmestSinceOrder = urgencyIn(after);
    after.fewestPointsSinceOrder = Math.min(pointsOfAll(findings), before.fewestPointsSinceOrder ?? Infinity);
  }
  return after;
}

function sharesSignsWithOwnChart(set: VitalSet, context: Context): boolean {
  const own = context.ownChartAt(countsAtOf(set));
  return set.breakdown.some(({ type }) => parameterOf(own, type));
}

/** With the risk state before it, a loose vital sign is added to the loose ones that were just taken. */
export function findingOf(set: VitalSet, context: Context, before = emptyRiskState): Finding {
  const ruleSet = context.ruleSets.find(({ id }) => id === set.ruleSet);
  const neighbours = isLoose(set) ? looseNeighboursOf(set, before, context) : [];
  const items = [...set.breakdown, ...neighbours, ...(set.unobtainableScores ?? [])];
  const scores = items.filter((item) => item.score > 0 || setsLevel(item, ruleSet));
  // A set of unknown risk states no level, and still has a least one that makes the next set due.
  const lacksLevel = !!ruleSet?.levels && set.riskLevel === 'unknown';
  const total = ruleSet && (neighbours.length > 0 || lacksLevel) ? totalOf(ruleSet, items) : ownTotalOf(set);
  const redFrom = ruleSet?.risk.redScoreFrom ?? Math.max(...scores.map(({ score }) => score));
  const previous = before.latestComplete;
  return {
    setId: set.id,
    countsAt: countsAtOf(set),
    measuredAt: set.measuredAt,
    ruleSet: set.ruleSet,
    isComplete: set.complete,
    points: total.score,
    riskLevel: total.riskLevel,
    redScore: total.redScore,
    urgency: urgencyOf(total),
    scoreLevel: scoreLevelOf(ruleSet, total.level),
    scoredTypes: scores.map(({ type }) => type),
    redTypes: scores.filter(({ score }) => total.redScore && score >= redFrom).map(({ type }) => type),
    change: set.complete && previous?.ruleSet === set.ruleSet ? total.score - previous.points : null,
    statedScale: set.source === 'fhir' ? set.spo2Scale : undefined,
  };
}

export const ownTotalOf = ({
  minimumScore,
  riskLevel,
  level,
  redScore,
}: VitalSet): Parameters<typeof urgencyOf>[0] => ({
  score: minimumScore,
  riskLevel: riskLevel === 'unknown' ? 'low' : riskLevel,
  level,
  redScore,
});

interface Item {
  type: string;
  score: number;
  value?: MeasuredValue;
}

/** As an unresponsive child's ACVPU does, with no points. */
export function setsLevel(item: Item, ruleSet: RuleSet | undefined): boolean {
  return !!ruleSet?.triggers && !!levelOf(ruleSet, totalOf(ruleSet, [item]).level)?.rank;
}

const hasMeasured = ({ breakdown, unscored }: VitalSet, wanted: string | undefined): boolean =>
  breakdown.some(({ type }) => type === wanted) || unscored.some(({ type }) => type === wanted);

function looseNeighboursOf(set: VitalSet, { values }: RiskState, { looseWindowMs }: Context): Item[] {
  const isNeighbour = ({ looseIn, type, measuredAt }: LatestValue): boolean =>
    looseIn === set.ruleSet &&
    !hasMeasured(set, type) &&
    Date.parse(measuredAt) >= countsAtOf(set) - looseWindowMs &&
    Date.parse(measuredAt) <= Date.parse(set.measuredAt) + looseWindowMs;
  return values.filter(isNeighbour).map(({ type, value, score }) => ({ type, value, score: score ?? 0 }));
}

/**
 * A complete set replaces an earlier one of its own rule set. It replaces any other only if the plan names its rule
 * set, or if it measured all that scored there and is no worse suited to the patient's age.
 */
function findingsWith(earlier: Finding[], finding: Finding, set: VitalSet, context: Context): Finding[] {
  // A partial set that says nothing new is left out, so that a stream of them cannot pile up.
  if (!set.complete) return earlier.some((each) => covers(each, finding)) ? earlier : [...earlier, finding];
  const suits = (ruleSet: string): boolean => context.suitsAgeAt(ruleSet, finding.countsAt);
  const isAnswered = ({ ruleSet, scoredTypes }: Finding): boolean =>
    ruleSet === set.ruleSet ||
    scoredTypes.length === 0 ||
    (scoredTypes.every((type) => hasMeasured(set, type)) && (suits(set.ruleSet) || !suits(ruleSet)));
  // To skip a value says nothing of it, so a set in which it gave points still counts.
  const isSkipped = ({ scoredTypes }: Finding): boolean =>
    skippedIn(set.missing).some((type) => scoredTypes.includes(type));
  const unanswered = earlier.filter((each) => isSkipped(each) || !isAnswered(each));
  const isPlanned = unanswered.length > 0 && context.plannedRuleSetAt(finding.countsAt) === set.ruleSet;
  return [...(isPlanned ? unanswered.filter(isSkipped) : unanswered), finding];
}

/**
 * A complete set on a chart that is not the patient's own adds what it finds. It takes back only an earlier finding
 * of its own chart which the patient's chart cannot measure, since nothing else ever could.
 */
function findingsWithSideChart(
  earlier: Finding[],
  finding: Finding,
  { latestComplete }: RiskState,
  context: Context,
): Finding[] {
  const own = context.ownChartAt(finding.countsAt);
  const isTakenBack = ({ ruleSet, countsAt, scoredTypes }: Finding): boolean =>
    ruleSet === finding.ruleSet &&
    !(ruleSet === latestComplete?.ruleSet && countsAt === latestComplete.countsAt) &&
    scoredTypes.some((type) => !parameterOf(own, type));
  const kept = earlier.filter((each) => !isTakenBack(each));
  const saysNothingNew =
    finding.scoredTypes.length === 0 || kept.some((each) => each.isComplete && covers(each, finding));
  return saysNothingNew ? kept : [...kept, finding];
}

function covers(earlier: Finding, later: Finding): boolean {
  return (
    earlier.points >= later.points &&
    rankOf(earlier.urgency) >= rankOf(later.urgency) &&
    rankOf(earlier.riskLevel) >= rankOf(later.riskLevel) &&
    highestLevelIn(earlier) >= highestLevelIn(later) &&
    later.scoredTypes.every((type) => earlier.scoredTypes.includes(type)) &&
    later.redTypes.every((type) => earlier.redTypes.includes(type))
  );
}

function unobtainableAfter({ unobtainable }: RiskState, set: VitalSet): RiskState['unobtainable'] {
  const still = unobtainable.filter(({ type }) => !hasMeasured(set, type));
  const added = unobtainableIn(set.missing)
    .filter((type) => !still.some((each) => each.type === type))
    .map((type) => ({ type, since: countsAtOf(set) }));
  return [...still, ...added];
}

/** The points of two rule sets cannot be compared, so a change of rule set starts the series again. */
function totalsAfter({ totals = [], latestComplete }: RiskState, { ruleSet, points }: Finding): number[] {
  return [...(latestComplete?.ruleSet === ruleSet ? totals : []), points].slice(-totalsKept);
}

function valuesAfter(earlier: LatestValue[], set: VitalSet): LatestValue[] {
  // A value that was stamped in the future would otherwise answer every red reading until then.
  const measuredAt = set.arrivedBy ? isoOf(countsAtOf(set)) : set.measuredAt;
  const looseIn = isLoose(set) ? set.ruleSet : undefined;
  // An old diastolic pressure or flow would read as part of the new pressure or saturation.
  const isOutdated = ({ type, score }: LatestValue): boolean =>
    hasMeasured(set, type) || (score === null && hasMeasured(set, storedWith(type)));
  return [
    ...earlier.filter((each) => !isOutdated(each)),
    ...set.breakdown.map(({ type, value, score }) => ({ type, value, score, measuredAt, looseIn })),
    ...set.unscored.map(({ type, value }) => ({ type, value, score: null, measuredAt })),
  ];
}

type Position = [countsAt: number, isPartial: number, urgency: number, points: number, id: string];

/** Of two sets with one time the partial, and then the worse, counts as the later, so that arrival never lowers a risk. */
function positionOf(set: VitalSet): Position {
  return [
    countsAtOf(set),
    Number(!set.complete),
    rankOf(urgencyOf(ownTotalOf(set))),
    set.minimumScore,
    set.id,
  ];
}

const compare = (a: Position, b: Position): number =>
  a[0] - b[0] || a[1] - b[1] || a[2] - b[2] || a[3] - b[3] || Number(a[4] > b[4]) - Number(a[4] < b[4]);
