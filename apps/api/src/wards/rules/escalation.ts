// The life of an escalation. Each function gives the next state, and changes nothing.
import type { Rules } from '../../patients/plan.js';
import { isoOf } from '../../platform/time.js';
import type { Escalation, Step } from '../escalations/escalation.dto.js';
import type { Author } from '../../record/author.js';
import type { Alarm } from './alarm.js';
import { rankOf } from './risk-state.js';
import { highestLevelIn, responseOf } from './response.js';
import type { Graded } from './response.js';

/** The outcomes that Vaka itself closes an escalation with. They are stored, and compared when it is reopened. */
export const outcomes = {
  stayEnded: 'The stay ended',
  died: 'The patient died',
  merged: 'The patient’s records were merged',
  enteredInError: 'entered-in-error',
};

const deadlineFor = (grade: Graded, rules: Rules, now: number): string =>
  isoOf(now + responseOf(grade, rules).acknowledgeWithinMinutes * 60_000);

/** Of two that are equally urgent, `later`. */
export function higherGrade(earlier: Graded, later: Graded): Graded {
  const difference =
    rankOf(earlier.urgency) - rankOf(later.urgency) || highestLevelIn(earlier) - highestLevelIn(later);
  const { urgency, ruleSet, scoreLevel } = difference > 0 ? earlier : later;
  return { urgency, ruleSet, scoreLevel };
}

type Severity = Graded & Pick<Escalation, 'reasons' | 'highestPoints' | 'pointsAtLevel'>;

const severityOf = ({ urgency, ruleSet, scoreLevel, reasons, finding }: Alarm): Severity => ({
  urgency,
  ruleSet,
  scoreLevel,
  reasons,
  highestPoints: finding.points,
  pointsAtLevel: undefined,
});

/** All that the two call for together. The points that go with its level are kept apart from the most points. */
export function combined(earlier: Severity, later: Severity): Severity {
  const grade = higherGrade(earlier, later);
  const highestPoints = Math.max(earlier.highestPoints, later.highestPoints);
  const atLevel = [earlier, later]
    .filter(
      ({ ruleSet = 'news2', scoreLevel }) =>
        ruleSet === (grade.ruleSet ?? 'news2') && scoreLevel?.name === grade.scoreLevel?.name,
    )
    .map((each) => each.pointsAtLevel ?? each.highestPoints);
  const points = Math.max(...atLevel);
  return {
    ...grade,
    reasons: [...new Set([...earlier.reasons, ...later.reasons])],
    highestPoints,
    pointsAtLevel: points < highestPoints ? points : undefined,
  };
}

/** The ids of the sets that its steps name. */
export const causeIdsOf = ({ steps }: Escalation): string[] =>
  steps.flatMap(({ assessmentId }) => assessmentId ?? []);

export function opened(
  id: string,
  patientId: string,
  alarm: Alarm,
  by: Author,
  rules: Rules,
  now: number,
): Escalation {
  const assessmentId = alarm.setId;
  return {
    id,
    patientId,
    status: 'open',
    level: 1,
    ...severityOf(alarm),
    assessmentId,
    openedAt: isoOf(now),
    acknowledgeBy: deadlineFor(alarm, rules, now),
    acknowledgedAt: null,
    acknowledgedBy: null,
    closedAt: null,
    closedBy: null,
    outcome: null,
    steps: [{ kind: 'opened', at: isoOf(now), by, assessmentId }],
  };
}

const after = (escalation: Escalation, step: Step, changes: Partial<Escalation>): Escalation => ({
  ...escalation,
  ...changes,
  steps: [...escalation.steps, step],
});

export function raised(open: Escalation, alarm: Alarm, by: Author, rules: Rules, now: number): Escalation {
  const highest = combined(open, severityOf(alarm));
  const deadline = deadlineFor(highest, rules, now);
  return after(
    open,
    { kind: 'raised', at: isoOf(now), by, assessmentId: alarm.setId },
    {
      status: 'open',
      ...highest,
      // A patient who keeps getting worse must not keep pushing the deadline away.
      acknowledgeBy: open.acknowledgeBy && open.acknowledgeBy < deadline ? open.acknowledgeBy : deadline,
      acknowledgedAt: null,
      acknowledgedBy: null,
    },
  );
}

/**
 * The escalation as the alarms that still stand make it. It never rises here, since only `raised` asks for a new
 * answer. `successorId` is the set that has taken the place of one of its causes. Undefined if nothing changes.
 */
export function corrected(
  open: Escalation,
  alarms: Alarm[],
  successorId: string | undefined,
  by: Author,
  rules: Rules,
  now: number,
): Escalation | undefined {
  if (alarms.length === 0) return undefined;
  const standing = alarms.map(severityOf).reduce(combined);
  const isLower =
    rankOf(standing.urgency) <= rankOf(open.urgency) &&
    (standing.urgency !== open.urgency ||
      standing.highestPoints < open.highestPoints ||
      highestLevelIn(standing) < highestLevelIn(open) ||
      open.reasons.some((reason) => !standing.reasons.includes(reason)));
  if (!isLower) return undefined;

  const step: Step = { kind: 'corrected', at: isoOf(now), by, assessmentId: successorId };
  // The wait counts from when an answer was asked for, as if the wrong value had never been entered.
  const deadline = deadlineFor(standing, rules, requestsIn(open).waitingSince ?? now);
  const acknowledgeBy = open.acknowledgeBy && (deadline > open.acknowledgeBy ? deadline : open.acknowledgeBy);
  return after(open, step, { ...standing, acknowledgeBy });
}

/** Undefined unless its deadline has passed. The climb spends the deadline, so it happens once. */
export function climbed(open: Escalation, now: number): Escalation | undefined {
  if (!open.acknowledgeBy || open.acknowledgeBy > isoOf(now)) return undefined;
  return after(open, { kind: 'climbed', at: isoOf(now) }, { level: open.level + 1, acknowledgeBy: null });
}

export function acknowledged(open: Escalation, by: Author, now: number, note?: string): Escalation {
  const at = isoOf(now);
  return after(
    open,
    { kind: 'acknowledged', at, by, note },
    {
      status: 'acknowledged',
      undelivered: undefined,
      acknowledgeBy: null,
      acknowledgedAt: at,
      acknowledgedBy: by,
    },
  );
}

export function closed(
  open: Escalation,
  outcome: string,
  by: Author,
  now: number,
  note?: string,
): Escalation {
  const at = isoOf(now);
  return after(
    open,
    { kind: 'closed', at, by, note },
    { status: 'closed', undelivered: undefined, acknowledgeBy: null, closedAt: at, closedBy: by, outcome },
  );
}

/** Marks the last step with the care unit that wrote it, so that a block of that unit covers its words. */
export const answeredAt = (escalation: Escalation, careUnit?: string): Escalation => ({
  ...escalation,
  steps: escalation.steps.map((step, index, { length }) =>
    index === length - 1 ? { ...step, careUnit } : step,
  ),
});

/** For one that was closed by a discharge or a death, when the patient turns out to be still in care. */
export function reopened(ended: Escalation, by: Author, rules: Rules, now: number): Escalation {
  const acknowledgeBy = deadlineFor(ended, rules, now);
  const unanswered = {
    acknowledgedAt: null,
    acknowledgedBy: null,
    closedAt: null,
    closedBy: null,
    outcome: null,
  };
  return after(
    ended,
    { kind: 'reopened', at: isoOf(now), by },
    { status: 'open', acknowledgeBy, ...unanswered },
  );
}

/** It stays open: whether the alarm was false is for a clinician to say. */
export function withSetStruck(
  open: Escalation,
  assessmentId: string,
  by: Author,
  now: number,
): Escalation | undefined {
  if (!causeIdsOf(open).includes(assessmentId)) return undefined;
  return after(open, { kind: 'set-invalidated', at: isoOf(now), by, assessmentId }, {});
}

/** Loose vital signs and the NEWS2 that supersedes them are one set. Undefined if it names none of them. */
export function withSetsSuperseded(
  open: Escalation,
  supersededIds: string[],
  setId: string,
): Escalation | undefined {
  const isSuperseded = ({ assessmentId = '' }: { assessmentId?: string }): boolean =>
    supersededIds.includes(assessmentId);
  if (!open.steps.some(isSuperseded)) return undefined;
  return {
    ...open,
    assessmentId: isSuperseded(open) ? setId : open.assessmentId,
    steps: open.steps.map((step) => (isSuperseded(step) ? { ...step, assessmentId: setId } : step)),
  };
}

/** The milliseconds from each request for an acknowledgement to the one that answered it. */
export const waitsIn = (escalation: Escalation): number[] => requestsIn(escalation).waits;

function requestsIn({ steps }: Escalation): { waits: number[]; waitingSince?: number } {
  const waits: number[] = [];
  let askedAt: number | undefined;
  for (const { kind, at } of steps) {
    if (kind === 'opened' || kind === 'reopened') askedAt = Date.parse(at);
    if (kind === 'raised') askedAt ??= Date.parse(at);
    if (kind !== 'acknowledged' || askedAt === undefined) continue;
    waits.push(Date.parse(at) - askedAt);
    askedAt = undefined;
  }
  return { waits, waitingSince: askedAt };
}
