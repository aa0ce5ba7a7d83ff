import { useQuery } from '@tanstack/react-query';
import type { UseQueryResult } from '@tanstack/react-query';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { api, byId, dataOf, patience, withholdingIn } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { Deliveries, Undelivered } from '../escalations/deliveries.js';
import { deadlineOf, nameOf, outcomeOf, progressOf } from '../escalations/progress.js';
import { Urgency } from '../escalations/urgency.js';
import { Withheld } from '../privacy/withheld.js';
import { useStore } from '../store.js';
import { recent } from '../text/format.js';
import { language, useText } from '../text/language.js';
import type { Text } from '../text/language.js';
import { Changed } from '../ui/changed.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';
import { Loaded } from '../ui/loaded.js';
import { Notice } from '../ui/problem.js';
import { useKept } from '../ui/use-kept.js';
import { whereOf } from './place.js';

type Escalation = Schemas['EscalationWithSbar'];

const pollMs = 10_000;
/** A closed one opens again if a discharge is undone. Each reading is audited, so it is read less often. */
const closedPollMs = 60_000;

/**
 * A ward's stream tells when its patient's escalation changes. It tells nothing of each delivery, and a page
 * that knows no patient has no stream, so in those cases the escalation is read again at intervals.
 */
export function useEscalation(patientId: string | undefined, id: string): UseQueryResult<Escalation> {
  function intervalFor({ status, deliveries }: Escalation): number | false {
    if (status === 'closed') return !patientId && closedPollMs;
    return (!patientId || deliveries.some((each) => each.status === 'pending')) && pollMs;
  }
  return useQuery({
    queryKey: ['patient', patientId, 'escalation', id, useStore(language)],
    queryFn: () => dataOf(api.GET('/api/v1/escalations/{id}', { ...byId(id), signal: patience() })),
    refetchInterval: ({ state: { data } }) => !!data && intervalFor(data),
    // A phone that comes out of a pocket has not polled meanwhile.
    refetchOnWindowFocus: !patientId,
    gcTime: 0,
  });
}

/** The situation begins with the name and the number. If it begins otherwise, none of it is safe to show. */
function withoutIdentity({ sbar: { situation }, name, identityNumber }: Escalation, label: string): string {
  const identity = [name, identityNumber].filter(Boolean).join(', ');
  return situation.startsWith(identity) ? label + situation.slice(identity.length) : label;
}

/** `person` may know of a protection that began after the escalation was read. */
export function Sbar({ escalation, person }: { escalation: Escalation; person?: Identified }): ReactNode {
  const text = useText();
  const { patientId, withheld, sbar } = escalation;
  const shown =
    escalation.protected || person?.protected
      ? { ...sbar, situation: withoutIdentity(escalation, text.protectedIdentity) }
      : sbar;
  return (
    <>
      {withheld && <Withheld patientId={patientId}>{text.escalationWithheld}</Withheld>}
      <dl className="sbar">
        {(['situation', 'background', 'assessment', 'recommendation'] as const).map((part) => (
          <div key={part} data-letter={part.charAt(0).toUpperCase()}>
            <dt>{text.sbar[part]}</dt>
            <dd>{shown[part]}</dd>
          </div>
        ))}
      </dl>
    </>
  );
}

function Standing({ escalation }: { escalation: Escalation }): ReactNode {
  const text = useText();
  const { status, closedAt, closedBy } = escalation;
  const course = [
    progressOf(escalation, text),
    status === 'open' && !escalation.withheld && deadlineOf(escalation, text),
    closedAt && `${text.closedBy(nameOf(closedBy), recent(closedAt))}: ${outcomeOf(escalation, text)}`,
  ];
  return (
    <div className="escalation-standing">
      <Urgency of={escalation} />
      <div>
        <p role="status">{text.escalationStatuses[status]}</p>
        <p className="quiet">{course.filter(Boolean).join(' · ')}</p>
      </div>
    </div>
  );
}

export function EscalationDialog({
  person,
  patientId,
  id,
  onClose,
}: {
  person: Identified;
  patientId: string;
  id: string;
  onClose: () => void;
}): ReactNode {
  const text = useText();
  const query = useEscalation(patientId, id);
  return (
    <Dialog title={<Identity person={person} isOnWall />} onClose={onClose}>
      {query.data && <p className="where">{whereOf(query.data, text)}</p>}
      <EscalationAnswer id={id} query={query} person={person} onAnswered={onClose} />
    </Dialog>
  );
}

/** The SBAR, the form for the next answer, and who has been called. */
export function EscalationAnswer({
  id,
  query,
  person,
  onAnswered,
}: {
  id: string;
  query: UseQueryResult<Escalation>;
  person?: Identified;
  onAnswered?: () => void;
}): ReactNode {
  const text = useText();
  // An answer is to what was read, not to a worse set that arrived a moment before the tap.
  const [read, setRead] = useState<Escalation>();
  if (!read && query.data && !query.isFetching) setRead(query.data);
  const seen = read ?? query.data;
  const changes = seen && query.data ? changesSince(seen, query.data, text) : [];
  const [isClosedHere, setClosedHere] = useState(false);
  const [outcome = '', setOutcome] = useKept<string>(`outcome ${id}`);

  async function answer(shown: Escalation, action: 'acknowledge' | 'close'): Promise<void> {
    // The stream may be dead without anyone knowing it yet, so this asks the server first.
    setRead(seen);
    const { data: now = shown } = await query.refetch({ throwOnError: true });
    if (now.status !== shown.status || changesSince(seen ?? shown, now, text).length > 0)
      throw new Notice(text.nothingSaved);
    const [request, version] = [{ ...byId(id), signal: patience() }, now.steps.length];
    try {
      await dataOf(
        action === 'close'
          ? api.POST('/api/v1/escalations/{id}/close', {
              ...request,
              body: { version, outcome: outcome.trim() },
            })
          : api.POST('/api/v1/escalations/{id}/acknowledge', { ...request, body: { version } }),
      );
    } catch (error) {
      // A refusal often means that it was raised or closed meanwhile, which the user must then see.
      void query.refetch();
      throw error;
    }
    if (action === 'close') setOutcome(undefined);
    setClosedHere(action === 'close');
    if (onAnswered) onAnswered();
    else await query.refetch();
  }

  // A closed escalation may need an active choice, and that refusal would read as if the closing had failed.
  if (isClosedHere && withholdingIn(query.error))
    return <p role="status">{text.escalationStatuses.closed}</p>;
  const { status, outcome: stored } = query.data ?? {};
  return (
    <>
      {outcome && stored !== outcome.trim() && (status ?? query.error) && status !== 'acknowledged' && (
        <div className="unsaved-outcome notice">
          <b>{status === 'closed' ? text.outcomeNotSaved : text.outcomeKept}</b> <q>{outcome}</q>
        </div>
      )}
      <Loaded query={query}>
        {(escalation) => (
          <>
            <Standing escalation={escalation} />
            {changes.length > 0 && (
              <Changed
                heading={text.escalationChanged}
                changes={changes}
                onRead={() => setRead(escalation)}
              />
            )}
            {escalation.status === 'closed' && <p className="notice">{text.summaryIsPast}</p>}
            {escalation.undelivered && (
              <Undelivered openedAt={escalation.openedAt} version={escalation.steps.length} />
            )}
            <Sbar escalation={escalation} person={person} />
            {escalation.status === 'open' && (
              <div className="acknowledging" inert={changes.length > 0}>
                <Form submit={text.acknowledge} onSubmit={() => answer(escalation, 'acknowledge')} />
              </div>
            )}
            {escalation.status === 'acknowledged' && (
              <div inert={changes.length > 0}>
                <Form submit={text.closeEscalation} onSubmit={() => answer(escalation, 'close')}>
                  <Field
                    label={text.outcome}
                    name="outcome"
                    required
                    maxLength={2000}
                    value={outcome}
                    onChange={({ target }) => setOutcome(target.value || undefined)}
                  />
                </Form>
              </div>
            )}
            <Deliveries deliveries={escalation.deliveries} />
          </>
        )}
      </Loaded>
    </>
  );
}

/** What must be read before an answer. A passed deadline is no news of the patient, and an answer shows by itself. */
function changesSince(seen: Escalation, now: Escalation, text: Text): string[] {
  if (now.status === 'closed') return [];
  const words: Partial<Record<Schemas['Step']['kind'], string>> = text.stepsToRead;
  const changes = now.steps.slice(seen.steps.length).flatMap(({ kind }) => words[kind] ?? []);
  const [before, where] = [whereOf(seen, text), whereOf(now, text)];
  return [...new Set(changes), ...(where === before ? [] : [text.stayChanges.moved(where, before)])];
}
