import { ageInMonths } from '#fhir-mapping';
import type { Person } from '#fhir-mapping';
import { serverNow } from '../config.js';
import { timestamp } from '../text/format.js';

/** In completed months, by the ward's calendar. A plan may order that sets are scored by another age. */
export function ageOf({ birthDate }: Person): number | undefined {
  if (!birthDate) return undefined;
  // Where only the year or the month is known, the server goes by the least age that it allows.
  const latestBirth = birthDate + '-12-31'.slice(birthDate.length - 'YYYY'.length);
  return Math.max(0, ageInMonths(latestBirth, timestamp(serverNow()).slice(0, 10)) ?? 0);
}
