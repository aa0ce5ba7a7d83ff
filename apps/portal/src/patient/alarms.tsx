import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useContext } from 'react';
import type { ReactNode } from 'react';
import { api, dataOf } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { Sbar, useEscalation } from '../board/escalation-dialog.js';
import { OpenPatientDialog } from '../board/open-dialog.js';
import { Deliveries, Undelivered } from '../escalations/deliveries.js';
import { moment, recent } from '../text/format.js';
import { useText } from '../text/language.js';
import type { Identified } from '../ui/identity.js';
import { Loaded } from '../ui/loaded.js';
import { startOfPeriod } from './history.js';

interface Subject {
  patientId: string;
  person: Identified;
}

/** The escalation that is open, with its answer one tap away. */
export function OpenAlarm({
  escalation: { id, status, openedAt, acknowledgedBy, reasons, undelivered, version },
  ...subject
}: Subject & { escalation: Schemas['EscalationSummary'] }): ReactNode {
  const text = useText();
  const open = useContext(OpenPatientDialog);
  const isWaiting = status === 'open';
  return (
    <section className={isWaiting ? 'open-alarm is-waiting card' : 'open-alarm card'}>
      <div>
        <h2>{text.openAlarm}</h2>
        <p>
          {reasons.includes('unresponsive') && `${text.unresponsive} · `}
          {recent(openedAt)} ·{' '}
          {isWaiting
            ? text.escalationStatuses.open
            : text.answeredByName(acknowledgedBy?.name ?? acknowledgedBy?.id ?? '')}
        </p>
      </div>
      <button
        className={isWaiting ? 'urgent' : undefined}
        onClick={() => open({ dialog: 'escalation', id, ...subject })}
      >
        {isWaiting ? text.acknowledge : text.closeEscalation}
      </button>
      {undelivered && <Undelivered openedAt={openedAt} version={version} />}
    </section>
  );
}

/** What to say in the call, and who has been called. */
export function CallSummary({ patientId, person, id }: Subject & { id: string }): ReactNode {
  return (
    <section className="call-summary card stack">
      <h2>SBAR</h2>
      <Loaded query={useEscalation(patientId, id)}>
        {(escalation) => (
          <>
            <Sbar escalation={escalation} person={person} />
            <Deliveries deliveries={escalation.deliveries} />
          </>
        )}
      </Loaded>
    </section>
  );
}

export function ClosedAlarms({ days, ...subject }: Subject & { days: number }): ReactNode {
  const text = useText();
  const open = useContext(OpenPatientDialog);
  const { patientId } = subject;
  const alarms = useQuery({
    queryKey: ['patient', patientId, 'escalations', days],
    placeholderData: keepPreviousData,
    queryFn() {
      const params = { path: { id: patientId }, query: { from: startOfPeriod(days), limit: 100 } };
      return dataOf(api.GET('/api/v1/patients/{id}/escalations', { params }));
    },
  });
  const outcomes: Partial<Record<string, string>> = text.automaticOutcomes;
  return (
    <section className="closed-alarms card">
      <h2>{text.closedInPeriod}</h2>
      <Loaded query={alarms}>
        {({ items, withheld }) => {
          const closed = items.filter(({ status }) => status === 'closed');
          return (
            <>
              {closed.map(({ id, openedAt, urgency, closedBy, outcome }) => (
                <div key={id} className="closed-alarm">
                  <p>
                    <b>{moment(openedAt)}</b>{' '}
                    {urgency !== 'routine' && (
                      <span className={`tag risk-${urgency}`}>{text.risks[urgency]}</span>
                    )}
                    <br />
                    {outcome ? (outcomes[outcome] ?? outcome) : text.withheld}{' '}
                    <bdi className="quiet">{closedBy?.name ?? closedBy?.id}</bdi>
                  </p>
                  <button
                    className="quiet"
                    aria-label={`${text.alarmDetails} ${moment(openedAt)}`}
                    onClick={() => open({ dialog: 'escalation', id, ...subject })}
                  >
                    {text.alarmDetails}
                  </button>
                </div>
              ))}
              {withheld ? (
                <p className="quiet">{text.alarmsMayBeWithheld}</p>
              ) : (
                closed.length === 0 && <p className="quiet">{text.noneInPeriod}</p>
              )}
            </>
          );
        }}
      </Loaded>
    </section>
  );
}
