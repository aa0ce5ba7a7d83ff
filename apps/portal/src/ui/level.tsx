import type { ReactNode } from 'react';
import { levelOf } from '#scoring';
import type { RiskLevel } from '#scoring';
import { useRuleSets } from '../api/queries.js';
import { useText } from '../text/language.js';

/**
 * The label of a rule set's named level. Something else may have raised the risk above that level's, and
 * then the risk's own word is shown, so that the label never sounds calmer than the patient is.
 */
export function LevelName({
  name,
  ruleSetId,
  risk,
}: {
  name: string;
  ruleSetId?: string | null;
  risk: RiskLevel;
}): ReactNode {
  const text = useText();
  const all = useRuleSets().data ?? [];
  // A row's level may come from a later, partial set by another rule set than its total's.
  const level = [...all.filter(({ id }) => id === ruleSetId), ...all]
    .map((ruleSet) => levelOf(ruleSet, name))
    .find((each) => each?.riskLevel === risk);
  return level?.labels[text.language] ?? text.risks[risk];
}
