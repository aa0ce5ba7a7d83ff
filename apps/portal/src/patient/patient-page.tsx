import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import type { ReactNode } from 'react';
import type { RuleSet } from '#scoring';
import { api, dataOf } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { usePerson, usePlan, useRuleSets } from '../api/queries.js';
import { Due } from '../board/board-row.js';
import { EscalationDialog, Sbar, useEscalation } from '../board/escalation-dialog.js';
import type { Row } from '../board/live-board.js';
import { Flags, placeOf, RowRisk } from '../board/row-notes.js';
import { serverNow } from '../config.js';
import { Withheld } from '../privacy/withheld.js';
import { links } from '../route.js';
import { identityNumber, timestamp } from '../text/format.js';
import { useText } from '../text/language.js';
import { Select } from '../ui/form.js';
import type { Identified } from '../ui/identity.js';
import { Loaded } from '../ui/loaded.js';
import { useNow } from '../ui/use-now.js';
import { Banner } from './banner.js';
import { Charts } from './charts.js';
import { columnsOf, usedRuleSets } from './columns.js';
import { Plan } from './plan.js';
import { SetTable } from './set-table.js';

const dayMs = 24 * 60 * 60_000;

interface Subject {
  patientId: string;
  person: Identified;
}

export default function PatientPage({
  wardId,
  patientId,
  row,
}: {
  wardId: string;
  patientId: string;
  row?: Row;
}): ReactNode {
  const text = useText();
  const now = useNow();
  const [who, plan, ruleSets] = [usePerson(patientId, row), usePlan(patientId), useRuleSets()];
  // The print style writes this at the foot of every sheet.
  const named = who.data ? `${who.data.name} ${identityNumber(who.data.identityNumber)}` : '';
  const label = who.data?.protected ? text.protectedIdentity : named;
  useEffect(() => {
    document.documentElement.style.setProperty('--patient', `"${CSS.escape(label)}"`);
    return () => void document.documentElement.style.removeProperty('--patient');
  }, [label]);

  return (
    <Loaded query={who}>
      {(person) => (
        <>
          <Banner person={person} place={row && placeOf(row)}>
            <a className="button primary" href={links.entry(wardId, patientId)}>
              {text.newSet}
            </a>
            <button onClick={() => print()}>{text.print}</button>
            <small className="print-only">{text.printed(timestamp(now).slice(0, 16))}</small>
          </Banner>
          <Loaded query={ruleSets}>
            {(all) => (
              <Loaded query={plan}>
                {(current) => (
                  <div className="patient">
                    <div className="summary stack">
                      {row && (
                        <p className="actions screen-only">
                          <RowRisk row={row} />
                          <span>
                            {text.nextSet}: <Due row={row} now={now} />
                          </span>
                          <Flags row={row} />
                        </p>
                      )}
                      {row?.escalation && (
                        <OpenEscalation patientId={patientId} person={person} id={row.escalation.id} />
                      )}
                      <Plan patientId={patientId} person={person} plan={current} ruleSets={all} />
                    </div>
                    <History row={row} patientId={patientId} person={person} plan={current} ruleSets={all} />
                  </div>
                )}
              </Loaded>
            )}
          </Loaded>
        </>
      )}
    </Loaded>
  );
}

function OpenEscalation({ patientId, person, id }: Subject & { id: string }): ReactNode {
  const text = useText();
  const [isAnswering, setAnswering] = useState(false);
  return (
    <Loaded query={useEscalation(patientId, id)}>
      {(escalation) => (
        <section className="card">
          <div className="heading">
            <h2>SBAR</h2>
            <button
              className={escalation.status === 'open' ? 'urgent' : undefined}
              onClick={() => setAnswering(true)}
            >
              {escalation.status === 'open' ? text.acknowledge : text.closeEscalation}
            </button>
          </div>
          <Sbar escalation={escalation} person={person} />
          {isAnswering && (
            <EscalationDialog
              patientId={patientId}
              person={person}
              id={id}
              onClose={() => setAnswering(false)}
            />
          )}
        </section>
      )}
    </Loaded>
  );
}

function History({
  patientId,
  person,
  plan,
  ruleSets,
  row,
}: Subject & { plan: Schemas['MonitoringPlan']; ruleSets: RuleSet[]; row?: Row }): ReactNode {
  const text = useText();
  const [days, setDays] = useState(plan.ruleSet === 'news-lite' ? 7 : 3);
  const history = useQuery({
    queryKey: ['patient', patientId, 'sets', days],
    placeholderData: keepPreviousData,
    async queryFn() {
      const period: [number, number] = [serverNow() - days * dayMs, serverNow()];
      const query = { from: new Date(period[0]).toISOString(), limit: 500 };
      return {
        period,
        ...(await dataOf(
          api.GET('/api/v1/patients/{id}/assessments', { params: { path: { id: patientId }, query } }),
        )),
      };
    },
  });

  return (
    <Loaded query={history}>
      {({ items, nextCursor, period, withheld }) => {
        const used = usedRuleSets(items, ruleSets);
        const [ruleSet] = used;
        const columns = columnsOf(used, items);
        return (
          <>
            <section className="charts card">
              <div className="heading">
                <h2>{text.chart}</h2>
                <Select
                  label={text.period}
                  value={days}
                  onChange={({ target }) => setDays(Number(target.value))}
                  options={[1, 3, 7, 30].map((count) => [String(count), text.days(count)])}
                />
              </div>
              {withheld && <Withheld patientId={patientId}>{text.setsWithheld}</Withheld>}
              {nextCursor && <p className="problem">{text.truncated}</p>}
              {ruleSet ? (
                <Charts
                  sets={items.toReversed()}
                  ruleSets={used}
                  columns={columns}
                  spo2Scale={plan.spo2Scale}
                  period={period}
                />
              ) : (
                !withheld && <p className="quiet">{text.noSets}</p>
              )}
            </section>
            {ruleSet && <SetTable sets={items} ruleSets={used} columns={columns} person={person} row={row} />}
          </>
        );
      }}
    </Loaded>
  );
}
