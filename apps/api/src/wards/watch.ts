import type { Person } from '#fhir-mapping';
import type { ResponsePolicy } from '#scoring';
import { isoOrNull } from '../platform/http/api-properties.js';
import { summaryOf } from './escalations/escalation.dto.js';
import type { Escalation } from './escalations/escalation.dto.js';
import type { PlanVersion } from './plans/plan.dto.js';
import type { StoredRow } from './rules/board.js';
import { standingOf } from './rules/standing.js';
import type { Schedule, SetSummary, Standing } from './rules/standing.js';

export interface Stay {
  encounterId: string;
  /** Milliseconds since 1970. */
  since: number;
  isOnLeave: boolean;
  /** Where the patient is, and what that is part of within its care unit, nearest first. */
  locationIds: string[];
  careUnitIds: string[];
  ward: string | null;
  bed: string | null;
}

export interface EndedStay {
  encounterId: string;
  endedAt: number;
  /** An id made at the discharge. Plans from before it were for that stay. */
  mark: string;
  /** The escalation that was closed with it. */
  escalationId?: string;
}

/** All that is known of one patient's present state. */
export interface Watch {
  patientId: string;
  person: Person;
  /** Sets before this time, and plans up to this id, belong to an earlier stay. */
  setsFrom: number;
  plansAfter: string;
  stay?: Stay;
  lastStay?: EndedStay;
  plan?: PlanVersion;
  /** The open one. */
  escalation?: Escalation;
  /** Those that the standing can depend on. */
  sets: SetSummary[];
}

function scheduleOf({
  setAt,
  urgencyWhenSet,
  orderedBy,
  intervalMinutes,
  pausedUntil,
}: PlanVersion): Schedule {
  return {
    setAt: Date.parse(setAt),
    urgencyWhenSet,
    isOrdered: orderedBy !== null,
    intervalMinutes: intervalMinutes ?? undefined,
    pausedUntil: pausedUntil === null ? undefined : Date.parse(pausedUntil),
  };
}

export function standingIn({ sets, stay, plan }: Watch, policy: ResponsePolicy, now: number): Standing {
  // Without a stay, the watch began with its first set.
  const since = stay?.since ?? sets.reduce((first, { measuredAt }) => Math.min(first, measuredAt), now);
  return standingOf(sets, policy, since, plan && scheduleOf(plan));
}

export function boardRowOf(
  { patientId, person, plan, escalation }: Watch,
  stay: Stay,
  standing: Standing,
): StoredRow {
  const { latest, riskLevel, redScore, change } = standing;
  return {
    patientId,
    encounterId: stay.encounterId,
    name: person.name,
    identityNumber: person.identityNumber,
    bed: stay.bed,
    onLeave: stay.isOnLeave,
    score: latest?.score ?? null,
    minimumScore: standing.points,
    riskLevel,
    redScore,
    change,
    ruleSet: latest?.ruleSet ?? null,
    measuredAt: isoOrNull(latest?.measuredAt),
    partialAt: isoOrNull(standing.partialAt),
    dueAt: stay.isOnLeave ? null : isoOrNull(standing.dueAt),
    pausedUntil: isoOrNull(standing.pausedUntil),
    scaleConflict: latest?.spo2Scale !== undefined && latest.spo2Scale !== (plan?.spo2Scale ?? 1),
    escalation: escalation ? summaryOf(escalation) : null,
  };
}
