import type { Measurement, RiskLevel, Score, ScoredMeasurement, Spo2Scale } from '#scoring';
import type { AuditEntry } from '../audit/audit-record.js';
import type { Author } from '../record/author.js';

export interface Missing {
  type: string;
  reason: 'refused' | 'unobtainable' | 'no-equipment' | 'skipped';
}

export interface Invalidation {
  at: string;
  by: Author;
  reason: string;
}

/** What every door turns its input into. */
/** What a set is scored by, beside its rule set. */
export interface Scoring {
  spo2Scale: Spo2Scale;
  ageMonths?: number;
}

export interface NewSet {
  patientId: string;
  source: 'bedside' | 'fhir' | 'hl7';
  /** One that names a reading is that reading, confirmed. */
  measurements: (Measurement & { readingId?: string })[];
  /** By type: the device that gave the value, where the door knows it by itself. */
  devices?: Record<string, string>;
  /** By default now. */
  measuredAt?: Date;
  /** When the newest of its values counts from, if they have times of their own. */
  countsAt?: Date;
  missing?: Missing[];
  concern?: boolean;
  note?: string;
  /** By default those of the plan in force when it was measured. */
  ruleSet?: string;
  spo2Scale?: Spo2Scale;
  /** For when the birth date no longer tells the age. */
  ageMonths?: number;
  /** What its sender showed the points by. */
  expected?: Scoring;
  /** Vital signs that came by themselves. Nothing is required of them, and they never make a complete set. */
  isLoose?: boolean;
  /** By type, for loose vital signs: a rule set that has the type in another unit cannot score them. */
  units?: Record<string, string>;
  /** By type, when the door has stored the Observations itself. */
  observationIds?: Record<string, string>;
  /** Whether any of those was stored by an earlier request, and so may be in a loose set already. */
  usesEarlierObservations?: boolean;
  /** For a set that is no more than the door's own write: one audit record then holds both that and the calculation. */
  auditAs?: Pick<AuditEntry, 'action' | 'resource'>;
  /** The struck-out set whose place it takes. */
  replaces?: VitalSet;
  /** For what is left of a set, which stays the work of whoever measured it. */
  recordedBy?: { author: Author; careUnit?: string };
}

/** A set as it is stored. The API calls it an assessment. */
export interface VitalSet {
  id: string;
  patientId: string;
  measuredAt: string;
  /** Set when `measuredAt` lay ahead of the set's arrival, or is not the time of its newest value. */
  countsAt?: string;
  complete: boolean;
  score: number | null;
  minimumScore: number;
  riskLevel: RiskLevel | 'unknown';
  /** Where the rule set names its levels. Absent while the risk is unknown. */
  level?: string;
  redScore: boolean;
  breakdown: ScoredMeasurement[];
  /** The points in the total for what could not be measured. */
  unobtainableScores?: Score['unobtainableScores'];
  unscored: Measurement[];
  missing: Missing[];
  concern: boolean;
  note: string | null;
  ruleSet: string;
  rulesVersion: string;
  spo2Scale: Spo2Scale;
  /** The age that it was scored by, where the rule set scores by age. */
  ageMonths?: number;
  calculationId: string;
  observationIds: Record<string, string>;
  /** By type: the device that gave the value. */
  devices?: Record<string, string>;
  source: NewSet['source'];
  recordedAt: string;
  /** Set when `recordedAt` proved to be ahead of the clock: the latest that the set can have arrived. */
  arrivedBy?: string;
  recordedBy: Author;
  careUnit?: string;
  replaces?: string;
  invalidated: Invalidation | null;
}

export const arrivalOf = ({ arrivedBy, recordedAt }: VitalSet): number => Date.parse(arrivedBy ?? recordedAt);

/** A set counts as no later than its arrival, or a clock that runs ahead would let it hide the next one. */
export function countsAtOf(set: VitalSet): number {
  return Math.min(Date.parse(set.countsAt ?? set.measuredAt), arrivalOf(set));
}

export const unobtainableIn = (missing: Missing[]): string[] =>
  missing.filter(({ reason }) => reason === 'unobtainable').map(({ type }) => type);

export const skippedIn = (missing: Missing[]): string[] =>
  missing.filter(({ reason }) => reason === 'skipped').map(({ type }) => type);

/** A partial set that declares nothing missing is made of vital signs that stand by themselves. */
export const isLoose = ({ complete, missing }: VitalSet): boolean => !complete && missing.length === 0;

export const measurementsIn = ({ breakdown, unscored }: VitalSet): Measurement[] =>
  [...breakdown, ...unscored].map(({ type, value }) => ({ type, value }));
