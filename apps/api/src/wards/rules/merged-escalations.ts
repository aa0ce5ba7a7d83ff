// What becomes of escalations when two records turn out to be one person, or one person two.
import type { Rules } from '../../patients/plan.js';
import type { Author } from '../../record/author.js';
import type { Escalation, Step } from '../escalations/escalation.dto.js';
import { causeIdsOf, combined, reopened } from './escalation.js';
import { rankOf } from './risk-state.js';

const isUnanswered = ({ status }: Escalation): boolean => status === 'open';

/** By urgency. Then the unanswered comes first, since its calls are under way. */
export function mostPressingFirst(a: Escalation, b: Escalation): number {
  return (
    rankOf(b.urgency) - rankOf(a.urgency) ||
    Number(isUnanswered(b)) - Number(isUnanswered(a)) ||
    b.highestPoints - a.highestPoints
  );
}

/** `kept` with all that `other` stood for. It waits for an answer if either did, and by the earlier deadline. */
export function joined(kept: Escalation, other: Escalation, by: Author, now: number): Escalation {
  const [acknowledgeBy = null] = [kept, other].flatMap((each) => each.acknowledgeBy ?? []).sort();
  // A correction and a block both ask the steps which sets an escalation rests on.
  const causes = new Set(causeIdsOf(other));
  const at = new Date(now).toISOString();
  return {
    ...kept,
    ...(isUnanswered(other) && { status: 'open', acknowledgedAt: null, acknowledgedBy: null }),
    acknowledgeBy,
    level: Math.max(kept.level, other.level),
    ...combined(other, kept),
    reasons: [...new Set([...kept.reasons, ...other.reasons])],
    steps: [
      ...kept.steps,
      ...[...causes].map((assessmentId): Step => ({ kind: 'merged', at, by, assessmentId })),
    ],
  };
}

/** A new, unanswered escalation for another patient, as urgent as `original`. */
export function copiedFor(
  id: string,
  patientId: string,
  original: Escalation,
  by: Author,
  rules: Rules,
  now: number,
): Escalation {
  const at = new Date(now).toISOString();
  const { assessmentId = original.assessmentId } =
    original.steps.findLast(({ kind }) => kind === 'raised') ?? {};
  return {
    ...reopened(original, by, rules, now),
    id,
    patientId,
    level: 1,
    assessmentId,
    openedAt: at,
    undelivered: undefined,
    steps: [{ kind: 'opened', at, by, assessmentId }],
  };
}
