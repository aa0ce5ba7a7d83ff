import { countsAtOf, isLoose } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';

const setsInSbar = 5;

/** The latest sets, newest first. Vital signs that came one by one are read out as the one set that they make. */
export function withLooseTogether(
  standing: VitalSet[],
  cause: VitalSet | undefined,
  windowMs: number,
): { sets: VitalSet[]; cause?: VitalSet } {
  const sets: VitalSet[] = [];
  let causeAsTold = cause;
  for (const set of standing.toSorted((a, b) => countsAtOf(b) - countsAtOf(a))) {
    const later = sets.at(-1);
    const joins =
      later &&
      isLoose(later) &&
      isLoose(set) &&
      later.ruleSet === set.ruleSet &&
      countsAtOf(later) - countsAtOf(set) <= windowMs &&
      !set.breakdown.some(({ type }) => later.breakdown.some((each) => each.type === type));
    if (joins) {
      later.breakdown = [...set.breakdown, ...later.breakdown];
      later.unscored = [...set.unscored, ...later.unscored];
      later.minimumScore += set.minimumScore;
    } else {
      sets.push({ ...set });
    }
    if (set.id === cause?.id) causeAsTold = sets.at(-1);
  }
  return { sets: sets.slice(0, setsInSbar), cause: causeAsTold };
}
