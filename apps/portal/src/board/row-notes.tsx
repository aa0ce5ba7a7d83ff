// What a row says of a patient's state. All of it is in words, so that colour is never the only sign.
import { useContext } from 'react';
import type { ReactNode } from 'react';
import { higherRisk, news2 } from '#scoring';
import type { RiskLevel } from '#scoring';
import { useRuleSets } from '../api/queries.js';
import { UnsentMark } from '../entry/unsent/unsent-mark.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { headingOf } from '../text/measurements.js';
import { RiskBadge } from '../ui/risk.js';
import { useRuleSetOf } from './latest-values.js';
import type { Row } from './live-board.js';
import { OpenPatientDialog } from './open-dialog.js';

/** A partial set that is already worse than the last total is shown as the bound that it is. */
export function shownScore({ score, minimumScore }: Pick<Row, 'score' | 'minimumScore'>): string | null {
  return minimumScore > (score ?? 0) ? `≥${minimumScore}` : (score?.toString() ?? null);
}

/** The urgency of an open escalation, where it is higher than the risk by the latest values. */
function higherUrgencyOf({ escalation, riskLevel }: Row): RiskLevel | undefined {
  const urgency = escalation?.urgency;
  if (!urgency || urgency === 'routine' || urgency === 'low') return undefined;
  return riskLevel === 'unknown' || higherRisk(riskLevel, urgency) !== riskLevel ? urgency : undefined;
}

/** A score of 0 must not look calm while an escalation is open, so the escalation's urgency leads. */
export function RowRisk({ row }: { row: Row }): ReactNode {
  const text = useText();
  if (row.deceased) return <span className="risk deceased">{text.deceased}</span>;
  const urgency = higherUrgencyOf(row);
  const isWithheld = row.escalation?.withheld ?? (row.withheld && row.score === null);
  return (
    <RiskBadge
      risk={urgency ?? row.riskLevel}
      score={urgency ? '!' : shownScore(row)}
      isWithheld={isWithheld}
      level={urgency ? row.escalation?.scoreLevel?.name : row.level}
      ruleSetId={urgency ? row.escalation?.ruleSet : row.ruleSet}
    />
  );
}

/** The gravest first. `brief` is for a wall screen. */
export function useWarnings(row: Row): { words: string; brief: string }[] {
  const text = useText();
  const ruleSetOf = useRuleSetOf(row);
  const unobtainable = row.unobtainable.map((type) => headingOf(type, text, ruleSetOf(type)));
  const scoredBy = useRuleSets().data?.find(({ id }) => id === row.ruleSet);
  const looksCalm = row.riskLevel === 'low' || higherUrgencyOf(row);
  const warning = (words: string, brief = words): { words: string; brief: string } => ({ words, brief });
  return [
    row.reportedRed
      ? warning(text.reportedRed, text.briefly.reportedRed)
      : row.unconfirmedRed && warning(text.unconfirmedRed, text.briefly.unconfirmedRed),
    row.withheld && warning(text.setsBlocked, text.valuesWithheld),
    row.escalation &&
      looksCalm &&
      warning(text.openEscalation(shownScore(row) ?? (row.withheld ? text.withheld.toLowerCase() : '–'))),
    row.redScore &&
      row.riskLevel === 'low' &&
      warning(text.redScore(scoredBy?.risk.redScoreFrom ?? news2.risk.redScoreFrom)),
    unobtainable.length > 0 && warning(text.unobtainable(unobtainable.join(', ')), text.briefly.unobtainable),
    row.ageUnknown && warning(text.ageUnknown, text.briefly.ageUnknown),
    row.partialAt !== null && warning(text.partialAt(recent(row.partialAt)), text.briefly.partial),
    row.scaleConflict && warning(text.scaleConflict, text.briefly.scaleConflict),
    row.bedConflict && warning(text.bedConflict, text.briefly.bedConflict),
  ].filter((each) => !!each);
}

export function Flags({ row }: { row: Row }): ReactNode {
  const text = useText();
  const open = useContext(OpenPatientDialog);
  const warnings = useWarnings(row);
  return (
    <>
      <UnsentMark patientId={row.patientId} />
      {warnings.length > 0 && <mark>{warnings.map(({ words }) => words).join(' · ')}</mark>}
      {row.ageUnknown && (
        <button type="button" className="quiet mend" onClick={() => open({ dialog: 'birth-date', row })}>
          {text.addBirthDate}
        </button>
      )}
    </>
  );
}
