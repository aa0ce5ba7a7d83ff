// A patient's standing for someone who may not see all that it rests on. Nothing here looks at a withheld value,
// so no score, order or due time that follows from it can give one away.
import { countsAtOf, measurementsIn } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { riskStateOf, mostUrgent, urgencyIn } from './risk-state.js';
import type { Context, RiskState } from './risk-state.js';
import type { Facts } from './standing.js';

/** `sets` are all that stand, and `withheldIds` those of the patient's sets that may not be shown. */
export function factsWithout(
  facts: Facts,
  sets: VitalSet[],
  withheldIds: Set<string>,
  context: Context,
): Facts {
  const current = sets.filter((set) => countsAtOf(set) >= context.historyEndsAt);
  const shown = current.filter(({ id }) => !withheldIds.has(id));
  const withheld = current.filter(({ id }) => withheldIds.has(id));
  const isCause = !!facts.escalation && restsOnAny(facts.escalation, withheldIds);
  if (withheld.length === 0 && !isCause) return facts;

  const mayCount = withheld.filter((set) => !shown.some((later) => outdoes(later, set)));
  const latestHidden = Math.max(...mayCount.map(countsAtOf));
  const seen = riskStateOf(shown, context);
  const riskState: RiskState = {
    ...seen,
    findings: seen.findings.map((finding) => ({ ...finding, change: null })),
    // A series with gaps in it would show a trend that the patient never had.
    totals: undefined,
    // An older value would pass for the latest.
    values: seen.values.filter(({ measuredAt }) => Date.parse(measuredAt) >= latestHidden),
  };
  const { escalation } = facts;
  return {
    ...facts,
    riskState,
    escalation:
      escalation && (isCause || mayCount.length > 0) ? withoutValues(escalation, riskState) : escalation,
    withheld: mayCount.length > 0 ? 'current' : 'earlier',
  };
}

export const restsOnAny = ({ steps }: Escalation, setIds: Set<string>): boolean =>
  steps.some(({ assessmentId = '' }) => setIds.has(assessmentId));

/** Whatever the withheld set's values were, a later complete set that measured all its types has replaced it. */
export function outdoes(later: VitalSet, set: VitalSet): boolean {
  const measured = measurementsIn(later).map(({ type }) => type);
  const types = [...set.breakdown, ...set.missing].map(({ type }) => type);
  return (
    later.complete && countsAtOf(later) > countsAtOf(set) && types.every((type) => measured.includes(type))
  );
}

/** `hidden` are the places of the steps whose words may not be shown. The outcome is a word of the last step. */
export const withoutWords = (escalation: Escalation, hidden: number[]): Escalation => ({
  ...escalation,
  outcome: hidden.includes(escalation.steps.length - 1) ? null : escalation.outcome,
  steps: escalation.steps.map((step, index) =>
    hidden.includes(index) ? { ...step, note: undefined, withheld: true } : step,
  ),
});

/** What is not known counts as medium risk, as an unobtainable value does. A deadline would tell the real urgency. */
export const noValues = {
  withheld: true,
  urgency: 'medium',
  ruleSet: undefined,
  scoreLevel: undefined,
  rung: undefined,
  reasons: [],
  highestPoints: 0,
  pointsAtLevel: undefined,
  acknowledgeBy: null,
} satisfies Partial<Escalation>;

export function withoutValues(escalation: Escalation, seen?: RiskState): Escalation {
  return {
    ...escalation,
    ...noValues,
    urgency: mostUrgent(noValues.urgency, seen ? urgencyIn(seen) : 'routine'),
    isLastRung: undefined,
    steps: escalation.steps.map(({ note, ...step }) => step),
  };
}
