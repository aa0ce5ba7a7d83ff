import { isDeepStrictEqual } from 'node:util';
import type { RuleSet, Score } from '#scoring';
import { Failure } from '../platform/failure.js';
import { scoreNewSet } from './set-scoring.js';
import type { NewSet, Scoring } from './vital-set.js';

const pointsOf = ({ breakdown, riskLevel }: Score): unknown => [
  breakdown.map(({ score }) => score),
  riskLevel,
];

/**
 * An order or a new birth date may come between what a form showed and its Save. The set is refused only if that
 * changes its points, since a refusal delays the alarm that it may raise.
 */
export function assertScoredAsExpected(set: NewSet, ruleSet: RuleSet, scoring: Scoring, result: Score): void {
  const { expected } = set;
  if (!expected || (expected.spo2Scale === scoring.spo2Scale && expected.ageMonths === scoring.ageMonths))
    return;
  const { scored } = scoreNewSet(set, ruleSet, expected.spo2Scale, expected.ageMonths);
  if (scored.ok && isDeepStrictEqual(pointsOf(scored.result), pointsOf(result))) return;
  const message = 'expected is not what held when the set was measured, and gives other points';
  throw new Failure(409, [{ field: 'expected', code: 'scored-otherwise', message, scoring }]);
}
