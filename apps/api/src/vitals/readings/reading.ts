// What a monitor says is no observation until a nurse has confirmed it: a slipped probe is no low saturation.

import { implausibility } from '#fhir-mapping';
import { builtInRuleSets, needsAge, news2, parameterOf, scoreMeasurement, validRange } from '#scoring';
import type { RuleSet } from '#scoring';
import { limits } from '../../platform/limits.js';

export interface NewReading {
  type: string;
  value: number;
  measuredAt: Date;
  device: string;
}

export interface Reading extends Omit<NewReading, 'measuredAt'> {
  id: string;
  measuredAt: string;
}

/** A value that a patient has given of herself. */
export type Report = Omit<NewReading, 'device'>;

/** A patient can report only a temperature. NEWS2 gives no fever more than 2 points, and a child's chart gives none. */
export function isAlarmingReport({ type, value }: Report): boolean {
  const parameter = parameterOf(news2, type);
  const scored = parameter && scoreMeasurement(parameter, value, {});
  return !!scored && 'score' in scored && scored.score >= 2;
}

/** The first and the latest of a run of readings of one type that would score 3, in milliseconds since 1970. */
export interface RedRun {
  type: string;
  since: number;
  until: number;
  /** Set when the values are the patient's own reports, and not a monitor's. */
  isReported?: true;
}

/** A reading is offered to a nurse for this long. */
export const offeredForMs = 15 * 60_000;

export function problemWith({ type, value, measuredAt }: NewReading, now: number): string | undefined {
  return measuredAt.getTime() > now + limits.clockSkewMs
    ? `${type} is dated more than five minutes ahead`
    : whyImpossible(type, value);
}

/** An infant may breathe faster, and have a lower pressure, than any adult. */
export function whyImpossible(type: string, value: number): string | undefined {
  const problem = implausibility(type, value);
  const fitsChild = (ruleSet: RuleSet): boolean => {
    const parameter = needsAge(ruleSet) ? parameterOf(ruleSet, type) : undefined;
    return (
      parameter?.kind === 'number' && value >= validRange(parameter).from && value <= validRange(parameter).to
    );
  };
  return problem && !builtInRuleSets.some(fitsChild) ? problem : undefined;
}

/** A monitor repeats its last cuff pressure in every message, and messages may come out of order. */
export function isNews({ type, value, measuredAt }: NewReading, known: Reading[], now: number): boolean {
  const earlier = known.find((each) => each.type === type);
  // One that is dated in the future must not hide those of a clock that is right.
  if (earlier && Date.parse(earlier.measuredAt) > now && measuredAt.getTime() <= now) return true;
  const later = measuredAt.getTime() - (earlier ? Date.parse(earlier.measuredAt) : -Infinity);
  return later > 0 || (later === 0 && value !== earlier?.value);
}
