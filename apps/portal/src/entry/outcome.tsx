import { CircleCheck } from 'lucide-react';
import { useEffect, useRef, useState } from 'react';
import type { ReactNode } from 'react';
import { riskLevels } from '#scoring';
import type { Score } from '#scoring';
import type { Schemas } from '../api/client.js';
import type { Row } from '../board/live-board.js';
import { shownScore } from '../board/row-notes.js';
import { Undelivered } from '../escalations/deliveries.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { RiskBadge } from '../ui/risk.js';
import { useNow } from '../ui/use-now.js';
import { Escalated } from './escalated.js';
import { ScoredOtherwise } from './scoring-notices.js';

export type Result = Schemas['AssessmentResult'];

const rankOf = (risk: Row['riskLevel']): number => (risk === 'unknown' ? 0 : riskLevels.indexOf(risk));

/** What the server said of a set that was saved or corrected. The patient's row tells what has happened since. */
export function Outcome({ result, row, shown }: { result: Result; row?: Row; shown?: Score }): ReactNode {
  const text = useText();
  const now = useNow();
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), []);
  const { score, minimumScore, riskLevel, complete, response, warnings } = result;
  const [rowAtSave] = useState(row);
  const hasLeft = !!rowAtSave && !row;
  const latestIn = (each?: Row): string => [each?.measuredAt ?? '', each?.partialAt ?? ''].sort()[1] ?? '';
  const hasLaterSet = latestIn(row) > result.measuredAt && latestIn(row) > latestIn(rowAtSave);
  // A row that has this set also knows of any order since.
  const dueAt = row && row !== rowAtSave && latestIn(row) >= result.measuredAt ? row.dueAt : result.dueAt;
  // After a complete set with no warning, a row that is worse has only not been read again yet.
  const isBoardWorse =
    !!row &&
    (!complete || warnings.length > 0) &&
    (row.minimumScore > minimumScore || rankOf(row.riskLevel) > rankOf(riskLevel));
  return (
    <>
      <h2 ref={heading} tabIndex={-1}>
        <CircleCheck />
        {text.saved}
        {!complete && `: ${text.partial}`}
      </h2>
      <p>
        <RiskBadge
          risk={riskLevel}
          score={score ?? `≥${minimumScore}`}
          level={result.level}
          ruleSetId={result.ruleSet}
        />{' '}
        {result.redScore && (
          <mark>{text.redScore(Math.max(...result.breakdown.map((each) => each.score)))}</mark>
        )}
      </p>
      <ScoredOtherwise shown={shown} stored={result} />
      {warnings.map((warning) => (
        <p key={warning} className="notice danger" role="alert">
          {warning}
        </p>
      ))}
      {result.escalation && <Escalated saved={result.escalation} row={row} />}
      {result.withheld && (
        <p>
          <mark>{text.adviceWithheld}</mark>
        </p>
      )}
      {row?.escalation?.undelivered && (
        <Undelivered openedAt={row.escalation.openedAt} version={row.escalation.version} />
      )}
      {row && (isBoardWorse || hasLaterSet) && (
        <p>
          {hasLaterSet ? text.laterSet : text.riskStands}{' '}
          <RiskBadge risk={row.riskLevel} score={shownScore(row)} level={row.level} ruleSetId={row.ruleSet} />
        </p>
      )}
      {!hasLeft && (
        <p className="advice">
          {!hasLaterSet && response.advice}{' '}
          {dueAt && (Date.parse(dueAt) > now ? text.nextDue(recent(dueAt)) : text.stillDue)}
        </p>
      )}
    </>
  );
}
