import { needsAge, news2, parameterOf } from '#scoring';
import type { PlanInForce, PlanSettings, Rules } from '../plan.js';

/**
 * What is left of two plans when it is not certain that both were ordered for this patient. All that tightens the
 * monitoring holds. A pause and a longer interval end, since a physician ordered them in sight of other sets.
 */
export function stricterOf(
  plans: [PlanInForce, PlanInForce],
  { policy, ruleSets }: Rules,
): Omit<PlanSettings, 'reason'> & { namesRuleSet: boolean } {
  const [one, other] = plans;
  const intervals = plans.flatMap(({ intervalMinutes: minutes, relaxation }) => {
    const usual = policy[relaxation?.urgencyWhenSet ?? 'routine'].nextSetWithinMinutes;
    return minutes !== null && minutes <= usual ? [minutes] : [];
  });
  const measuresAllOfNews2 = (id: string): boolean =>
    ruleSets.some((set) => set.id === id && news2.parameters.every(({ type }) => parameterOf(set, type)));
  // One person has one age, so a child's rule set suits both records.
  const forAge = ruleSets.find((set) => needsAge(set) && plans.some((plan) => plan.ruleSet === set.id));
  const ruleSet =
    forAge?.id ??
    plans.find(
      ({ ruleSet: id }) => id !== news2.id && (one.ruleSet === other.ruleSet || measuresAllOfNews2(id)),
    )?.ruleSet ??
    news2.id;
  return {
    ruleSet,
    namesRuleSet: ruleSet !== news2.id,
    spo2Scale: plans.every(({ spo2Scale }) => spo2Scale === 2) ? 2 : 1,
    intervalMinutes: intervals.length > 0 ? Math.min(...intervals) : null,
    pausedUntil: null,
    orderedBy: null,
  };
}
