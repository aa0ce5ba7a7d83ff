// What a row says of a patient's state. All of it is in words, so that colour is never the only sign.
import type { ReactNode } from 'react';
import { higherRisk, news2, parameterOf, scoreMeasurement } from '#scoring';
import type { MeasuredValue, RiskLevel, RuleSet } from '#scoring';
import { useRuleSets } from '../api/queries.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { headingOf, shown } from '../text/measurements.js';
import { RiskBadge } from '../ui/risk.js';
import type { Row } from './live-board.js';

/**
 * A value or a gap may be from another rule set than the row's, and so in another unit. It is read by
 * the first rule set that could have taken it.
 */
function useRuleSetOf(row: Row): (type: string, value?: MeasuredValue) => RuleSet | undefined {
  const all = useRuleSets().data ?? [];
  const candidates = [...all.filter(({ id }) => id === row.ruleSet), ...all];
  return (type, value) =>
    candidates.find((ruleSet) => {
      const parameter = parameterOf(ruleSet, type);
      return parameter && (value === undefined || 'score' in scoreMeasurement(parameter, value, {}));
    });
}

export function placeOf({ room, bed }: Row): string {
  return [...new Set([room, bed])].filter(Boolean).join(', ');
}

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

export function Flags({ row }: { row: Row }): ReactNode {
  const text = useText();
  const ruleSetOf = useRuleSetOf(row);
  const unobtainable = row.unobtainable.map((type) => headingOf(type, text, ruleSetOf(type)));
  const scoredBy = useRuleSets().data?.find(({ id }) => id === row.ruleSet);
  const looksCalm = row.riskLevel === 'low' || higherUrgencyOf(row);
  const flags = [
    row.unconfirmedRed && text.unconfirmedRed,
    row.withheld && text.setsBlocked,
    row.escalation &&
      looksCalm &&
      text.openEscalation(shownScore(row) ?? (row.withheld ? text.withheld.toLowerCase() : '–')),
    row.redScore &&
      row.riskLevel === 'low' &&
      text.redScore(scoredBy?.risk.redScoreFrom ?? news2.risk.redScoreFrom),
    unobtainable.length > 0 && text.unobtainable(unobtainable.join(', ')),
    row.partialAt && text.partialAt(recent(row.partialAt)),
    row.scaleConflict && text.scaleConflict,
    row.bedConflict && text.bedConflict,
  ].filter(Boolean);
  return flags.length > 0 && <mark>{flags.join(' · ')}</mark>;
}

/** A value that was not measured with the row's total says when it was. */
export function LatestValues({ row }: { row: Row }): ReactNode {
  const text = useText();
  const ruleSetOf = useRuleSetOf(row);
  const times = [...new Set(row.values.map(({ measuredAt }) => measuredAt))].sort().reverse();
  const scoredBy = useRuleSets().data?.find(({ id }) => id === row.ruleSet);
  const isOneSet = times.length === 1 && times[0] === row.measuredAt;
  return (
    <span className="values">
      {/* Its total is on a scale of its own, unlike those of the other rows. */}
      {scoredBy?.levels && <span>{scoredBy.name}: </span>}
      {times.map((time) => (
        <span key={time}>
          {!isOneSet && <time dateTime={time}>{recent(time)}: </time>}
          {row.values
            .filter(({ measuredAt }) => measuredAt === time)
            .map(({ type, value, score }) => {
              const ruleSet = score === null ? undefined : ruleSetOf(type, value);
              const reading = `${headingOf(type, text, ruleSet)} ${shown(type, value, text, ruleSet)}`;
              return score ? (
                <b key={type} className={`points-${Math.min(score, 3)}`}>
                  {reading} ({score}){' '}
                </b>
              ) : (
                <span key={type}>{reading} </span>
              );
            })}
        </span>
      ))}
    </span>
  );
}
