// A set is scored by what held when it was measured, which need not be what holds when it is saved.
import type { ReactNode } from 'react';
import { ageBandAt } from '#scoring';
import type { RuleSet, Score } from '#scoring';
import type { Schemas } from '../api/client.js';
import { useText } from '../text/language.js';
import { ageBandLabel } from '../text/measurements.js';
import type { ScoredBy } from './draft.js';

interface Props {
  ruleSet: RuleSet;
  /** What the form shows the points by. */
  shown: ScoredBy;
  /** What a set that was begun now would be scored by. */
  current: ScoredBy;
  /** Absent for a set that was plainly not taken now. */
  onTakeNow?: () => void;
}

export function ScoredAsBefore({ ruleSet, shown, current, onTakeNow }: Props): ReactNode {
  const text = useText();
  const isSameScale = shown.spo2Scale === current.spo2Scale;
  const isSameBand =
    current.ageMonths === undefined ||
    ageBandAt(ruleSet, shown.ageMonths) === ageBandAt(ruleSet, current.ageMonths);
  if (isSameScale && isSameBand) return null;
  const nameOf = ({ spo2Scale, ageMonths }: ScoredBy): string =>
    isSameScale
      ? text.ageBandNamed(ageBandLabel(ruleSet, ageMonths, text) ?? '')
      : text.scaleNamed(spo2Scale);
  return (
    <div className="notice warning actions" role="alert">
      <p>{text.scoredAsBefore(nameOf(shown), nameOf(current))}</p>
      {onTakeNow && (
        <button type="button" onClick={onTakeNow}>
          {text.takeAsNow}
        </button>
      )}
    </div>
  );
}

export const isScoredOtherwise = (
  shown: Score | undefined,
  { minimumScore }: Schemas['Assessment'],
): boolean => !!shown && shown.score !== minimumScore;

/** A set that waited for the network is stored whatever has been ordered meanwhile, since it may raise an alarm. */
export function ScoredOtherwise({
  shown,
  stored,
}: {
  shown?: Score;
  stored: Schemas['Assessment'];
}): ReactNode {
  const text = useText();
  return (
    isScoredOtherwise(shown, stored) && (
      <p className="notice warning" role="alert">
        {text.storedOtherwise(shown?.score ?? 0, stored.minimumScore)}
      </p>
    )
  );
}
