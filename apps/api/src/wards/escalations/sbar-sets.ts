// Which of a patient's sets an SBAR reads out.
import { levelOf, totalOf, urgencies, urgencyOf } from '#scoring';
import type { RuleSet } from '#scoring';
import { countsAtOf, isLoose } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import { ownTotalOf } from '../rules/risk-state.js';

const mostEarlierScores = 4;
const mostStillCounting = 2;

export interface SbarSources {
  /** The standing sets that may be shown, in any order. */
  sets: VitalSet[];
  /** The sets that opened or raised the escalation, oldest first. */
  causeIds: string[];
  /** The sets that give the patient points or a level now, since no later one has replaced them. */
  countingIds: string[];
  /** Whether a withheld set may still count. */
  isLatestWithheld: boolean;
}

export interface SbarSets {
  /** The newest on the patient's own chart. */
  latest?: VitalSet;
  /** The worst of the causes, if it is worse than the latest. */
  peak?: VitalSet;
  /** The worst cause and the last, which may be the latest set. */
  causes: VitalSet[];
  /** Others whose values still hold the risk up, as those of an ill set do after a partial one. */
  stillCounting: VitalSet[];
  /** Newest first. */
  earlier: VitalSet[];
}

/** `charts` are the ids of the rule sets that may be the patient's own, the likeliest first. */
export function setsForSbar(
  { sets: standing, causeIds, countingIds, isLatestWithheld }: SbarSources,
  charts: (string | undefined)[],
  { ruleSets, looseWindowMs }: { ruleSets: RuleSet[]; looseWindowMs: number },
): SbarSets {
  const toldAs = withLooseTogether(standing, ruleSets, looseWindowMs);
  const sets = [...new Set(toldAs.values())];
  const told = (ids: string[]): VitalSet[] => ids.flatMap((id) => toldAs.get(id) ?? []);
  const byGravity = (a: VitalSet, b: VitalSet): number => compareGravity(a, b, ruleSets);

  // Neither a weight nor a calm set from before a withheld one may pass for the latest early-warning score.
  const chart = charts.find((id) => sets.some(({ ruleSet }) => ruleSet === id)) ?? sets[0]?.ruleSet;
  const latest = isLatestWithheld ? undefined : sets.find(({ ruleSet }) => ruleSet === chart);
  const allCauses = told(causeIds);
  const worst = allCauses.toSorted(byGravity).at(-1);
  const causes = [...new Set([worst, allCauses.at(-1)])].flatMap((each) => each ?? []);
  return {
    latest,
    peak: worst && (!latest || byGravity(worst, latest) > 0) ? worst : undefined,
    causes,
    stillCounting: [...new Set(told(countingIds))]
      .filter((set) => set !== latest && !causes.includes(set))
      .sort((a, b) => byGravity(b, a))
      .slice(0, mostStillCounting),
    earlier: sets
      .filter((set) => set !== latest && (!latest || countsAtOf(set) <= countsAtOf(latest)))
      .filter((set) => set.ruleSet === chart || set.minimumScore > 0)
      .slice(0, mostEarlierScores),
  };
}

function compareGravity(a: VitalSet, b: VitalSet, ruleSets: RuleSet[]): number {
  const urgency = (set: VitalSet): number => urgencies.indexOf(urgencyOf(ownTotalOf(set)));
  const level = (set: VitalSet): number => {
    const ruleSet = ruleSets.find(({ id }) => id === set.ruleSet);
    return (ruleSet && levelOf(ruleSet, set.level)?.rank) ?? 0;
  };
  return urgency(a) - urgency(b) || level(a) - level(b) || a.minimumScore - b.minimumScore;
}

/** By id, newest first. Vital signs that came one by one are read out as the one set that they make. */
function withLooseTogether(
  standing: VitalSet[],
  ruleSets: RuleSet[],
  windowMs: number,
): Map<string, VitalSet> {
  const toldAs = new Map<string, VitalSet>();
  const laterOnChart = new Map<string, VitalSet>();
  for (const set of standing.toSorted((a, b) => countsAtOf(b) - countsAtOf(a))) {
    const later = laterOnChart.get(set.ruleSet);
    const ruleSet = ruleSets.find(({ id }) => id === set.ruleSet);
    const joins =
      later &&
      ruleSet &&
      isLoose(later) &&
      isLoose(set) &&
      countsAtOf(later) - countsAtOf(set) <= windowMs &&
      !set.breakdown.some(({ type }) => later.breakdown.some((each) => each.type === type));
    const told = joins ? Object.assign(later, together(set, later, ruleSet)) : { ...set };
    laterOnChart.set(set.ruleSet, told);
    toldAs.set(set.id, told);
  }
  return toldAs;
}

/** The total is worked out anew, so that the level is that of the score which is read out with it. */
function together(earlier: VitalSet, later: VitalSet, ruleSet: RuleSet): Partial<VitalSet> {
  const { score, breakdown, riskLevel, level, redScore } = totalOf(ruleSet, [
    ...earlier.breakdown,
    ...later.breakdown,
  ]);
  const isRiskKnown = riskLevel !== 'low';
  return {
    breakdown,
    unscored: [...earlier.unscored, ...later.unscored],
    minimumScore: score,
    riskLevel: isRiskKnown ? riskLevel : 'unknown',
    level: isRiskKnown ? level : undefined,
    redScore,
    concern: earlier.concern || later.concern,
    note: [...new Set([earlier.note, later.note])].filter(Boolean).join('; ') || null,
  };
}
