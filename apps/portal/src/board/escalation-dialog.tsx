import { useQuery } from '@tanstack/react-query';
import type { UseQueryResult } from '@tanstack/react-query';
import { Fragment, useState } from 'react';
import type { ReactNode } from 'react';
import type { Person } from '#fhir-mapping';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { useStore } from '../store.js';
import { recent } from '../text/format.js';
import { language, useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import { Loaded } from '../ui/problem.js';

type Escalation = Schemas['EscalationWithSbar'];

export function useEscalation(patientId: string, id: string): UseQueryResult<Escalation> {
  return useQuery({
    queryKey: ['patient', patientId, 'escalation', id, useStore(language)],
    queryFn: () => dataOf(api.GET('/api/v1/escalations/{id}', byId(id))),
  });
}

export function Sbar({
  escalation: { sbar, acknowledgedAt, acknowledgedBy },
}: {
  escalation: Escalation;
}): ReactNode {
  const text = useText();
  return (
    <dl className="facts">
      {(['situation', 'background', 'assessment', 'recommendation'] as const).map((part) => (
        <Fragment key={part}>
          <dt>{text.sbar[part]}</dt>
          <dd>{sbar[part]}</dd>
        </Fragment>
      ))}
      {acknowledgedAt && (
        <>
          <dt>{text.acknowledged}</dt>
          <dd>
            {recent(acknowledgedAt)}, {acknowledgedBy?.name ?? acknowledgedBy?.id}
          </dd>
        </>
      )}
    </dl>
  );
}

export function EscalationDialog({
  person,
  patientId,
  id,
  onClose,
}: {
  person: Person;
  patientId: string;
  id: string;
  onClose: () => void;
}): ReactNode {
  const text = useText();
  const query = useEscalation(patientId, id);
  const latest = query.data?.steps.length;
  // An answer is to what was read, not to a worse set that arrived a moment before the tap.
  const [seen, setSeen] = useState<number>();
  if (seen === undefined && latest !== undefined && !query.isFetching) setSeen(latest);
  const version = seen ?? latest;
  const acknowledge = (): Promise<void> =>
    dataOf(
      api.POST('/api/v1/escalations/{id}/acknowledge', {
        ...byId(id),
        body: { version },
        signal: patience(),
      }),
    ).then(onClose);
  const close = (form: FormData): Promise<void> =>
    dataOf(
      api.POST('/api/v1/escalations/{id}/close', {
        ...byId(id),
        body: { version, outcome: textIn(form, 'outcome') },
        signal: patience(),
      }),
    ).then(onClose);

  return (
    <Dialog title={<Identity person={person} />} onClose={onClose}>
      <Loaded query={query}>
        {(escalation) => (
          <>
            {version !== latest && (
              <div className="expired actions" role="alert">
                <strong>{text.escalationChanged}</strong>
                <button onClick={() => setSeen(latest)}>{text.haveRead}</button>
              </div>
            )}
            <Sbar escalation={escalation} />
            <div inert={version !== latest}>
              {escalation.status === 'open' && <Form submit={text.acknowledge} onSubmit={acknowledge} />}
              {escalation.status === 'acknowledged' && (
                <Form submit={text.closeEscalation} onSubmit={close}>
                  <Field label={text.outcome} name="outcome" required maxLength={2000} />
                </Form>
              )}
            </div>
          </>
        )}
      </Loaded>
    </Dialog>
  );
}
