import { useEffect, useRef, useState } from 'react';
import type { ReactNode } from 'react';
import type { Schemas } from '../api/client.js';
import { usePerson, usePlan, useRuleSets } from '../api/queries.js';
import { shownScore } from '../board/board-row.js';
import { Sbar, useEscalation } from '../board/escalation-dialog.js';
import type { Row } from '../board/live-board.js';
import { Banner } from '../patient/banner.js';
import { links } from '../route.js';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { Loaded } from '../ui/problem.js';
import { RiskBadge } from '../ui/risk.js';
import { useNow } from '../ui/use-now.js';
import { EntryForm } from './entry-form.js';

type Result = Schemas['AssessmentResult'];

export default function EntryPage({
  wardId,
  patientId,
  row,
}: {
  wardId: string;
  patientId: string;
  row?: Row;
}): ReactNode {
  const text = useText();
  const [person, plan, ruleSets] = [usePerson(patientId), usePlan(patientId), useRuleSets()];
  const [result, setResult] = useState<Result>();
  const ruleSet =
    ruleSets.data?.find(({ id }) => id === plan.data?.ruleSet) ??
    ruleSets.data?.find(({ id }) => id === 'news2');

  return (
    <Loaded query={person}>
      {(who) => (
        <>
          <Banner person={who} bed={row?.bed}>
            <a className="button" href={links.patient(wardId, patientId)}>
              {text.chart}
            </a>
          </Banner>
          {result ? (
            <Saved result={result} wardId={wardId} row={row} />
          ) : (
            <Loaded query={plan}>
              {(current) => (
                <Loaded query={ruleSets}>
                  {(all) =>
                    ruleSet && (
                      <EntryForm
                        patientId={patientId}
                        plan={current}
                        planned={ruleSet}
                        ruleSets={all}
                        onSaved={setResult}
                      />
                    )
                  }
                </Loaded>
              )}
            </Loaded>
          )}
        </>
      )}
    </Loaded>
  );
}

function Saved({ result, wardId, row }: { result: Result; wardId: string; row?: Row }): ReactNode {
  const text = useText();
  const now = useNow();
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), []);
  const { score, minimumScore, riskLevel, complete, response, dueAt, warnings } = result;
  const escalationId = result.escalation?.id ?? row?.escalation?.id;
  return (
    <section className="result stack">
      <h2 ref={heading} tabIndex={-1}>
        {text.saved}
        {!complete && `: ${text.partial}`}
      </h2>
      <p>
        <RiskBadge risk={riskLevel} score={score ?? `≥${minimumScore}`} />{' '}
        {result.redScore && <mark>{text.redScore}</mark>}
      </p>
      {!complete && row && row.minimumScore > minimumScore && (
        <p>
          {text.riskStands} <RiskBadge risk={row.riskLevel} score={shownScore(row)} />
        </p>
      )}
      <p className="advice">
        {response.advice} {dueAt && (Date.parse(dueAt) > now ? text.nextDue(recent(dueAt)) : text.stillDue)}
      </p>
      {[...warnings, ...(result.escalation ? [text.escalated] : [])].map((warning) => (
        <p key={warning} className="problem">
          {warning}
        </p>
      ))}
      <div className="actions">
        <a className="button primary" href={links.board(wardId)}>
          {text.toBoard}
        </a>
      </div>
      {escalationId && <Summary patientId={result.patientId} id={escalationId} />}
    </section>
  );
}

function Summary({ patientId, id }: { patientId: string; id: string }): ReactNode {
  return (
    <Loaded query={useEscalation(patientId, id)}>{(escalation) => <Sbar escalation={escalation} />}</Loaded>
  );
}
