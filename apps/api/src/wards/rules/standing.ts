// Where a patient stands: the risk to show, and when the next set is due. Times are milliseconds since 1970,
// so an interval is as long across a change of daylight saving time as on any other night.
import { ageBandAt, isFor, needsAge, news2 } from '#scoring';
import type { RiskLevel, RuleSet, Urgency } from '#scoring';
import { ageAt } from '../../patients/age.js';
import type { PatientHistory } from '../../patients/patient-history.js';
import { planInForce, scoredAgeOf } from '../../patients/plan.js';
import type { PlanInForce, Rules } from '../../patients/plan.js';
import { arrivalIn, historyEndsAt, ongoingAmong } from '../../patients/stay.js';
import type { RedRun } from '../../vitals/readings/reading.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { mostUrgent, pointsOfAll, rankOf, riskIn, urgencyIn, urgencyOfAll } from './risk-state.js';
import type { Context, RiskState, Finding } from './risk-state.js';
import { ownChartOf, standsInFor } from './own-chart.js';
import { highestLevelIn, responseOf } from './response.js';
import type { Graded } from './response.js';

/** While an escalation is open, no plan and no good set makes the next wait longer than this. */
export const longestWaitWhileEscalatedMinutes = 60;

/** A longer interval or a pause gives way at this many points more, even while the risk stays the same. */
const riseThatEndsAnOrder = 2;

export interface WardRules extends Rules {
  looseWindowMs: number;
}

/** All that a patient's standing depends on. */
export interface Facts {
  readonly patient: PatientHistory;
  readonly riskState: RiskState;
  /** The one that is not closed. */
  readonly escalation?: Escalation;
  /** Whether another patient has the same bed. */
  sharesBed: boolean;
  /** When monitors have given readings that would score 3. */
  redRuns?: RedRun[];
  /** Set when a stored set is damaged, and is left out. The others can raise the risk, but not show that it is low. */
  hasUnreadableSets?: boolean;
  /** Set when sets have been left out: `current` if one of them may still count. */
  withheld?: 'current' | 'earlier';
  /** Set when the version of the plan that last spoke of treatment limits may not be shown. */
  areLimitsWithheld?: true;
}

export interface Standing {
  plan: PlanInForce;
  /** The age that a set would be scored by now, where the plan's rule set scores by age. */
  ageMonths?: number;
  /** The complete set whose score is shown. */
  scored?: Finding;
  riskLevel: RiskLevel | 'unknown';
  urgency: Urgency;
  points: number;
  /** The longest wait for the next set that needs no physician's order. */
  usualIntervalMinutes: number;
  /** Undefined while the patient is on leave, and after their death. */
  dueAt?: number;
  /** When the sets and the plan alone would make the next due. */
  intervalEndsAt: number;
  /** Whether a complete set has been measured in this stay. Until then one is due at once. */
  hasSetInStay: boolean;
  hasUnconfirmedRed: boolean;
  /** Whether one of the unconfirmed values is the patient's own report. */
  hasReportedRed: boolean;
  /** Set while a pause holds. */
  pausedUntil?: number;
}

export function contextOf(patient: PatientHistory, rules: WardRules, now: number): Context {
  const find = (id: string): RuleSet | undefined => rules.ruleSets.find((each) => each.id === id);
  const ownChartAt = (time: number): RuleSet => ownChartOf(find(planInForce(patient, time, rules).ruleSet));
  return {
    ruleSets: rules.ruleSets,
    worsening: rules.policy.worsening,
    ownChartAt,
    isOwnChartAt(id, time) {
      const chart = find(id);
      return (
        !!chart && standsInFor(chart, ownChartAt(time), () => ageAt(patient.person, time, rules.zone)?.least)
      );
    },
    looseWindowMs: rules.looseWindowMs,
    historyEndsAt: historyEndsAt(patient.stays),
    orderedAt: planNow(patient, rules, now).relaxation?.since,
    plannedRuleSetAt(time) {
      const { namesRuleSet, ruleSet } = planInForce(patient, time, rules);
      return namesRuleSet || ruleSet !== news2.id ? ruleSet : undefined;
    },
    suitsAgeAt(id, time) {
      const ruleSet = find(id);
      const age = ageAt(patient.person, time, rules.zone);
      return !ruleSet || !age || isFor(ruleSet, age.least);
    },
  };
}

/** Another replica's clock may run ahead of this one's, and what it has recorded has still happened. */
export function planNow(patient: PatientHistory, rules: Rules, now: number): PlanInForce {
  const latestOrder = Date.parse(patient.plans.at(-1)?.setAt ?? '') || now;
  return planInForce(
    patient,
    ongoingAmong(patient.stays) ? Infinity : Math.max(now, latestOrder),
    rules,
    now,
  );
}

/** For an admitted patient `now` gives only the age, so a board's row changes only when its facts do. */
export function standingOf(
  { patient, riskState, escalation, withheld, hasUnreadableSets, redRuns = [] }: Facts,
  rules: Rules,
  now: number,
): Standing {
  const { findings, unobtainable, latestComplete } = riskState;
  const stay = ongoingAmong(patient.stays);
  const plan = planNow(patient, rules, now);
  const isKnown = withheld !== 'current' && !hasUnreadableSets;
  // After a merge or an unmerge the latest sets may be another person's, or be missing here, until a new one is measured.
  const { setsDoubtedAt = -Infinity } = patient;
  const doubtedAt =
    (latestComplete?.countsAt ?? -Infinity) < setsDoubtedAt
      ? setsDoubtedAt
      : wrongChartAt(patient, riskState, plan, rules);
  const isInDoubt = doubtedAt !== undefined;
  const isRelaxed =
    !isInDoubt && isKnown && !!plan.relaxation && !hasRisen(riskState, plan.relaxation.urgencyWhenSet);

  const dueAfter = (time: number, risk: Graded): number => {
    const usual = responseOf(risk, rules).nextSetWithinMinutes;
    const individual = plan.intervalMinutes ?? usual;
    return time + (isRelaxed ? individual : Math.min(usual, individual)) * 60_000;
  };
  const pausedUntil = isRelaxed && !escalation && plan.pausedUntil ? Date.parse(plan.pausedUntil) : undefined;
  const afterPause = (time: number): number => Math.max(time, pausedUntil ?? -Infinity);
  const intervalEndsAt = afterPause(
    Math.min(
      ...findings.map((finding) => dueAfter(finding.countsAt, finding)),
      ...unobtainable.map(({ since }) => dueAfter(since, { urgency: 'medium' })),
    ),
  );

  const arrival = stay ? arrivalIn(stay, patient.stays) : (findings[0]?.countsAt ?? now);
  const hasSetInStay = isKnown && !!latestComplete && latestComplete.countsAt >= arrival;
  const unconfirmed = isKnown
    ? redRuns.filter((run) => run.until >= arrival && !isConfirmed(run, riskState))
    : [];
  const dueAt = Math.min(
    intervalEndsAt,
    hasSetInStay ? Infinity : afterPause(arrival),
    dueByEscalation(riskState, escalation),
    doubtedAt ?? Infinity,
    ...unconfirmed.map(({ since }) => Math.max(since, arrival)),
  );

  const risk = riskIn(riskState);
  const planned = rules.ruleSets.find(({ id }) => id === plan.ruleSet);
  return {
    plan,
    ageMonths: planned && scoredAgeOf(patient.person, now, planned, plan, rules.zone),
    scored: isKnown ? worstOf(findings.filter(({ isComplete }) => isComplete)) : undefined,
    // A partial set can show that the risk is raised, but never that it is low.
    riskLevel: (isKnown && !isInDoubt && latestComplete) || risk !== 'low' ? risk : 'unknown',
    urgency: urgencyIn(riskState),
    points: pointsOfAll(findings),
    usualIntervalMinutes: responseOf(gradeIn(riskState), rules).nextSetWithinMinutes,
    dueAt: stay?.isOnLeave || patient.isDeceased ? undefined : dueAt,
    intervalEndsAt,
    hasSetInStay,
    hasUnconfirmedRed: unconfirmed.length > 0 && !patient.isDeceased,
    hasReportedRed: unconfirmed.some(({ isReported }) => isReported) && !patient.isDeceased,
    pausedUntil,
  };
}

/** The time of a child's latest complete set, if it was scored on an adult's chart or by a birth date that was wrong. */
function wrongChartAt(
  patient: PatientHistory,
  { latestComplete: latest }: RiskState,
  plan: PlanInForce,
  rules: Rules,
): number | undefined {
  const ruleSet = rules.ruleSets.find(({ id }) => id === plan.ruleSet);
  if (!latest || !ruleSet || !needsAge(ruleSet)) return undefined;
  const planThen = planInForce(patient, latest.countsAt, rules);
  const age = scoredAgeOf(patient.person, Date.parse(latest.measuredAt), ruleSet, planThen, rules.zone);
  const isRight =
    latest.ruleSet === ruleSet.id && ageBandAt(ruleSet, age) === ageBandAt(ruleSet, latest.ageMonths);
  return isRight ? undefined : latest.countsAt;
}

/** Of two that are equally bad, the later. */
export function worstOf(findings: Finding[]): Finding | undefined {
  return findings
    .toSorted(
      (a, b) =>
        rankOf(a.urgency) - rankOf(b.urgency) || highestLevelIn(a) - highestLevelIn(b) || a.points - b.points,
    )
    .at(-1);
}

/** The worst finding, unless a value that cannot be measured makes the patient's urgency higher than that. */
export function gradeIn(riskState: RiskState): Graded {
  const [worst, urgency] = [worstOf(riskState.findings), urgencyIn(riskState)];
  return worst?.urgency === urgency ? worst : { urgency };
}

/** Only a nurse's set answers a red reading. A normal reading after it may as well be the faulty one. */
function isConfirmed({ type, until }: RedRun, { latestComplete, values }: RiskState): boolean {
  return (
    (latestComplete?.countsAt ?? -Infinity) >= until ||
    values.some((each) => each.type === type && Date.parse(each.measuredAt) >= until)
  );
}

function dueByEscalation({ latestComplete }: RiskState, escalation: Escalation | undefined): number {
  if (!escalation) return Infinity;
  const from = Math.max(Date.parse(escalation.openedAt), latestComplete?.countsAt ?? -Infinity);
  return from + longestWaitWhileEscalatedMinutes * 60_000;
}

/** Above the risk that the physician saw, what it turns out to have been then, or any that the patient has had since. */
function hasRisen(riskState: RiskState, urgencyWhenSet: Urgency): boolean {
  const { findings, atOrder, calmestSinceOrder = 'high', fewestPointsSinceOrder = Infinity } = riskState;
  const fewestPoints = Math.min(pointsOfAll(atOrder), fewestPointsSinceOrder);
  if (pointsOfAll(findings) >= fewestPoints + riseThatEndsAnOrder) return true;
  const urgency = urgencyIn(riskState);
  // No risk is above high, so there the points and the named level must tell.
  const isHigher =
    pointsOfAll(findings) > pointsOfAll(atOrder) || highestLevelIn(...findings) > highestLevelIn(...atOrder);
  if (urgency === 'high' && isHigher) return true;
  return [urgencyWhenSet, urgencyOfAll(atOrder), calmestSinceOrder].some(
    (calmer) => rankOf(urgency) > rankOf(mostUrgent(calmer, 'low')),
  );
}
