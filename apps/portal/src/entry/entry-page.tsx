import { useState } from 'react';
import type { ReactNode } from 'react';
import { usePerson, usePlan, useRuleSets } from '../api/queries.js';
import { Sbar, useEscalation } from '../board/escalation-dialog.js';
import type { Row } from '../board/live-board.js';
import { placeOf } from '../board/row-notes.js';
import { ageOf } from '../patient/age.js';
import { Banner } from '../patient/banner.js';
import { RuleSetOffer } from '../patient/plan.js';
import { links } from '../route.js';
import { useText } from '../text/language.js';
import { Loaded } from '../ui/loaded.js';
import { EntryForm } from './entry-form.js';
import { useMonitorReadings } from './monitor-offer.js';
import { Outcome } from './outcome.js';
import type { Result } from './outcome.js';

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
  const [person, plan, ruleSets] = [usePerson(patientId, row), usePlan(patientId), useRuleSets()];
  const readings = useMonitorReadings(patientId);
  const [result, setResult] = useState<Result>();
  const ruleSet =
    ruleSets.data?.find(({ id }) => id === plan.data?.ruleSet) ??
    ruleSets.data?.find(({ id }) => id === 'news2');

  return (
    <Loaded query={person}>
      {(who) => (
        <>
          <Banner person={who} place={row && placeOf(row)}>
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
                      <>
                        <RuleSetOffer patientId={patientId} person={who} plan={current} ruleSets={all} />
                        <EntryForm
                          age={ageOf(who)}
                          patientId={patientId}
                          plan={current}
                          planned={ruleSet}
                          ruleSets={all}
                          readings={readings}
                          onSaved={setResult}
                        />
                      </>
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
  const escalationId = result.escalation?.id ?? row?.escalation?.id;
  return (
    <section className="result stack">
      <Outcome result={result} row={row} />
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
