// Which sets call for help, and which of those say something new.
import type { Urgency } from '#scoring';
import { isLoose, unobtainableIn } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import type { Escalation, EscalationReason } from '../escalations/escalation.dto.js';
import { findingOf, mostUrgent, pointsOfAll, rankOf, urgencyIn } from './risk-state.js';
import type { Context, RiskState, Finding } from './risk-state.js';
import {
  consciousnessIn,
  hasAnyWorsened,
  isLessConscious,
  latestRedValuesOf,
  redValuesOf,
} from './red-values.js';
import type { RedValue } from './red-values.js';
import { highestLevelIn, urgencyByReason } from './response.js';
import type { Graded } from './response.js';
import { worstOf } from './standing.js';

export interface Alarm extends Graded {
  setId: string;
  finding: Finding;
  reasons: EscalationReason[];
}

/** `finding` is what the set says, by itself or together with others. */
export function alarmIn(set: VitalSet, finding: Finding): Alarm | undefined {
  const triggers: [boolean, EscalationReason, Urgency][] = [
    [finding.riskLevel === 'high', 'high-risk', 'high'],
    [finding.riskLevel === 'medium', 'medium-risk', 'medium'],
    [finding.redScore, 'red-score', 'low-medium'],
    [set.concern, 'concern', urgencyByReason.concern],
    [unobtainableIn(set.missing).length > 0, 'unobtainable', urgencyByReason.unobtainable],
    [isLessConscious(consciousnessIn(set.breakdown), 'V'), 'unresponsive', urgencyByReason.unresponsive],
  ];
  const met = triggers.filter(([isMet]) => isMet);
  if (met.length === 0) return undefined;
  const urgency = mostUrgent(...met.map(([, , each]) => each));
  return {
    setId: set.id,
    finding,
    reasons: met.map(([, reason]) => reason),
    urgency,
    ruleSet: finding.ruleSet,
    // A nurse's worry may call for more than the set's own level does.
    scoreLevel: urgency === finding.urgency ? finding.scoreLevel : undefined,
  };
}

/** A new set, with the risk state as it was before it and as it is with it. */
export interface Arrival {
  set: VitalSet;
  superseded: VitalSet[];
  before: RiskState;
  after: RiskState;
}

/** An escalation that is not closed, with the sets that its steps name and that nothing has struck out. */
export interface UnderWay {
  escalation: Escalation;
  toldSets: VitalSet[];
}

/** The alarm that a new set raises, unless it says nothing that people have not been told already. */
export function alarmFrom(arrival: Arrival, context: Context, underWay?: UnderWay): Alarm | undefined {
  const { set, superseded, before } = arrival;
  const alarm = alarmIn(set, findingToAnswerFor(arrival, context));
  if (!alarm) return undefined;

  const news = redNewsIn(arrival, underWay?.toldSets ?? superseded, context);
  if (news === 'worsened' && underWay) return { ...alarm, reasons: [...alarm.reasons, 'worsened'] };
  if (news) return alarm;

  const raisedBefore = superseded.map((each) =>
    alarmIn(each, before.findings.find(({ setId }) => setId === each.id) ?? findingOf(each, context)),
  );
  if (raisedBefore.some((earlier) => earlier && saysAsMuch(earlier, alarm))) return undefined;
  return !underWay || isWorse(alarm, underWay.escalation, before) ? alarm : undefined;
}

/** A step counts from the value that was last told, so that a slow slide is caught too. */
function redNewsIn(
  { set, superseded, before }: Arrival,
  toldSets: VitalSet[],
  { ruleSets, worsening }: Context,
): 'worsened' | 'new' | undefined {
  const isRestated = ({ type, value }: RedValue): boolean =>
    superseded.some((each) =>
      redValuesOf(each, ruleSets).some((red) => red.type === type && red.value === value),
    );
  const reds = redValuesOf(set, ruleSets).filter((red) => !isRestated(red));
  const told = latestRedValuesOf(toldSets, ruleSets);

  // Any fall in consciousness counts, also one that follows a recovery and stays above what was told.
  const previous = before.values.find(({ type }) => type === 'ACVPU');
  const isLessAwake =
    !!previous &&
    isLessConscious(previous.value, 'A') &&
    previous.measuredAt <= set.measuredAt &&
    isLessConscious(consciousnessIn(reds), previous.value);

  if (isLessAwake || hasAnyWorsened(told, reds, worsening)) return 'worsened';
  return reds.some(({ type }) => !told.some((each) => each.type === type)) ? 'new' : undefined;
}

/** A loose vital sign answers for the total that it makes with the others, but only if it adds to it. */
function findingToAnswerFor({ set, superseded, before, after }: Arrival, context: Context): Finding {
  if (!isLoose(set) || set.minimumScore === 0) return findingOf(set, context);
  // A sign that is entered late adds to the findings of those measured after it.
  const higher = after.findings.filter(({ points }) => points > pointsOfAll(before.findings));
  // The values before a successor include those that it replaces.
  return worstOf(higher) ?? findingOf(set, context, superseded.length === 0 ? before : undefined);
}

function saysAsMuch(earlier: Alarm, later: Alarm): boolean {
  return (
    rankOf(earlier.urgency) >= rankOf(later.urgency) &&
    earlier.finding.points >= later.finding.points &&
    highestLevelIn(earlier) >= highestLevelIn(later) &&
    later.finding.redTypes.every((type) => earlier.finding.redTypes.includes(type)) &&
    (!later.reasons.includes('unobtainable') || earlier.reasons.includes('unobtainable'))
  );
}

/** Worse than the escalation has seen, worse than the patient just was, or a new call from the bedside. */
export function isWorse({ finding, reasons, urgency }: Alarm, open: Escalation, before: RiskState): boolean {
  if (reasons.includes('concern') || reasons.includes('unobtainable')) return true;
  if (rankOf(urgency) > rankOf(open.urgency) || finding.points > open.highestPoints) return true;
  if (highestLevelIn(finding) > highestLevelIn(open)) return true;
  if (finding.countsAt < (before.latestComplete?.countsAt ?? -Infinity)) return false;
  const isNewRed = (type: string): boolean =>
    !before.findings.some(({ redTypes }) => redTypes.includes(type));
  return (
    finding.points > pointsOfAll(before.findings) ||
    highestLevelIn(finding) > highestLevelIn(...before.findings) ||
    finding.redTypes.some(isNewRed) ||
    rankOf(finding.urgency) > rankOf(urgencyIn(before))
  );
}
