// A patient's age in completed months, by the calendar where the ward is. Times are milliseconds since 1970.
import { DateTime } from 'luxon';
import { ageInMonths } from '#fhir-mapping';
import type { Person } from '#fhir-mapping';
import { ageBandAt } from '#scoring';
import type { RuleSet } from '#scoring';

export const neighbours = ['younger', 'older'] as const;
export type Neighbour = (typeof neighbours)[number];

/** The two differ when only the year or the month of the birth is known. */
export interface Age {
  least: number;
  most: number;
}

export function ageAt({ birthDate }: Person, time: number, zone: string): Age | undefined {
  if (!birthDate) return undefined;
  const today = DateTime.fromMillis(time, { zone }).toISODate() ?? '';
  const ageIfBorn = (restOfDate: string): number =>
    ageInMonths(birthDate + restOfDate.slice(birthDate.length - 'YYYY'.length), today) ?? 0;
  return { least: Math.max(0, ageIfBorn('-12-31')), most: Math.max(0, ageIfBorn('-01-01')) };
}

/** The age that picks a rule set's tables: the patient's own, or the nearest in a neighbouring band. */
export function ageToScoreBy(
  ruleSet: RuleSet,
  age: Age | undefined,
  neighbour?: Neighbour | null,
): number | undefined {
  const own = ageBandAt(ruleSet, age?.least);
  if (!age || own !== ageBandAt(ruleSet, age.most)) return undefined;
  if (!own || !neighbour) return age.least;
  const nearest = neighbour === 'younger' ? own.fromMonths - 1 : own.belowMonths;
  return ageBandAt(ruleSet, nearest) ? nearest : age.least;
}
