import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { RiskBadge } from '../ui/risk.js';

/** The latest score may be calmer than the escalation, so the badge never holds one. */
export function Urgency({
  of: { urgency, withheld, scoreLevel, ruleSet },
}: {
  of: Pick<Schemas['Escalation'], 'urgency' | 'withheld' | 'scoreLevel' | 'ruleSet'>;
}): ReactNode {
  return (
    <RiskBadge
      risk={urgency === 'routine' ? 'low' : urgency}
      score="!"
      isWithheld={withheld}
      level={scoreLevel?.name}
      ruleSetId={ruleSet}
    />
  );
}
