// The life of an escalation. Each function gives the next state, and changes nothing.
import type { ResponsePolicy, Urgency } from '#scoring';
import type { Escalation, EscalationReason, Step } from '../escalations/escalation.dto.js';
import type { Author } from '../../record/author.js';
import { mostUrgent, rankOf } from './standing.js';
import type { SetSummary, Standing } from './standing.js';

/** A set, with what the nurse added to it. */
export interface Finding extends SetSummary {
  assessmentId: string;
  concern: boolean;
  hasUnobtainable: boolean;
}

export interface Alarm {
  finding: Finding;
  reasons: EscalationReason[];
  urgency: Urgency;
}

const iso = (time: number): string => new Date(time).toISOString();

export function alarmIn(finding: Finding): Alarm | undefined {
  const { riskLevel, redScore, concern, hasUnobtainable } = finding;
  const triggers: [boolean, EscalationReason, Urgency][] = [
    [riskLevel === 'high', 'high-risk', 'high'],
    [riskLevel === 'medium', 'medium-risk', 'medium'],
    [redScore, 'red-score', 'low-medium'],
    [concern, 'concern', 'low-medium'],
    // A pressure or a saturation that cannot be measured may be one that is very low.
    [hasUnobtainable, 'unobtainable', 'medium'],
  ];
  const met = triggers.filter(([isMet]) => isMet);
  if (met.length === 0) return undefined;
  return {
    finding,
    reasons: met.map(([, reason]) => reason),
    urgency: mostUrgent(...met.map(([, , urgency]) => urgency)),
  };
}

/** Worse than the escalation has seen, worse than the patient just was, or a new call from the bedside. */
export function isWorse({ finding, urgency }: Alarm, open: Escalation, before: Standing): boolean {
  const { concern, hasUnobtainable, score, redTypes = [], measuredAt } = finding;
  if (concern || hasUnobtainable || rankOf(urgency) > rankOf(open.urgency) || score > open.highestPoints)
    return true;
  const isLateEntry = measuredAt < (before.latest?.measuredAt ?? -Infinity);
  const hasNewRed = redTypes.some((type) => !before.redTypes.includes(type));
  return !isLateEntry && (score > before.points || hasNewRed || rankOf(urgency) > rankOf(before.urgency));
}

const deadlineFor = (urgency: Urgency, policy: ResponsePolicy, now: number): string =>
  iso(now + policy[urgency].acknowledgeWithinMinutes * 60_000);

export function opened(
  id: string,
  patientId: string,
  alarm: Alarm,
  by: Author,
  policy: ResponsePolicy,
  now: number,
): Escalation {
  const { finding, reasons, urgency } = alarm;
  const { assessmentId } = finding;
  return {
    id,
    patientId,
    status: 'open',
    level: 1,
    urgency,
    reasons,
    highestPoints: finding.score,
    assessmentId,
    openedAt: iso(now),
    acknowledgeBy: deadlineFor(urgency, policy, now),
    acknowledgedAt: null,
    acknowledgedBy: null,
    closedAt: null,
    closedBy: null,
    outcome: null,
    steps: [{ kind: 'opened', at: iso(now), by, assessmentId }],
  };
}

const after = (escalation: Escalation, step: Step, changes: Partial<Escalation>): Escalation => ({
  ...escalation,
  ...changes,
  steps: [...escalation.steps, step],
});

export function raised(
  open: Escalation,
  { finding, reasons, urgency }: Alarm,
  by: Author,
  policy: ResponsePolicy,
  now: number,
): Escalation {
  const highest = mostUrgent(open.urgency, urgency);
  const deadline = deadlineFor(highest, policy, now);
  return after(
    open,
    { kind: 'raised', at: iso(now), by, assessmentId: finding.assessmentId },
    {
      status: 'open',
      urgency: highest,
      reasons: [...new Set([...open.reasons, ...reasons])],
      highestPoints: Math.max(open.highestPoints, finding.score),
      // A patient who keeps getting worse must not keep pushing the deadline away.
      acknowledgeBy: open.acknowledgeBy && open.acknowledgeBy < deadline ? open.acknowledgeBy : deadline,
      acknowledgedAt: null,
      acknowledgedBy: null,
    },
  );
}

/** Undefined unless its deadline has passed. The climb spends the deadline, so it happens once. */
export function climbed(open: Escalation, now: number): Escalation | undefined {
  if (!open.acknowledgeBy || open.acknowledgeBy > iso(now)) return undefined;
  return after(open, { kind: 'climbed', at: iso(now) }, { level: open.level + 1, acknowledgeBy: null });
}

export function acknowledged(open: Escalation, by: Author, now: number, note?: string): Escalation {
  const at = iso(now);
  return after(
    open,
    { kind: 'acknowledged', at, by, note },
    { status: 'acknowledged', acknowledgeBy: null, acknowledgedAt: at, acknowledgedBy: by },
  );
}

export function closed(
  open: Escalation,
  outcome: string,
  by: Author,
  now: number,
  note?: string,
): Escalation {
  const at = iso(now);
  return after(
    open,
    { kind: 'closed', at, by, note },
    { status: 'closed', acknowledgeBy: null, closedAt: at, closedBy: by, outcome },
  );
}

/** For one that ended only because the stay did, when the patient turns out to be still in care. */
export function reopened(ended: Escalation, by: Author, policy: ResponsePolicy, now: number): Escalation {
  const acknowledgeBy = deadlineFor(ended.urgency, policy, now);
  const unanswered = {
    acknowledgedAt: null,
    acknowledgedBy: null,
    closedAt: null,
    closedBy: null,
    outcome: null,
  };
  return after(
    ended,
    { kind: 'reopened', at: iso(now), by },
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
  if (!open.steps.some((step) => step.assessmentId === assessmentId)) return undefined;
  return after(open, { kind: 'set-invalidated', at: iso(now), by, assessmentId }, {});
}

/** The milliseconds from each request for an acknowledgement to the one that answered it. */
export function waitsIn({ steps }: Escalation): number[] {
  const waits: number[] = [];
  let askedAt: number | undefined;
  for (const { kind, at } of steps) {
    if (kind === 'opened' || kind === 'reopened') askedAt = Date.parse(at);
    if (kind === 'raised') askedAt ??= Date.parse(at);
    if (kind !== 'acknowledged' || askedAt === undefined) continue;
    waits.push(Date.parse(at) - askedAt);
    askedAt = undefined;
  }
  return waits;
}
