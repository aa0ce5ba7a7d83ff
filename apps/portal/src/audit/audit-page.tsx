import { useInfiniteQuery, useMutation } from '@tanstack/react-query';
import { useRef, useState } from 'react';
import type { ReactNode } from 'react';
import type { paths } from '#api-types';
import { personalIdentifiersFor } from '#fhir-mapping';
import { api, dataOf } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { timestamp } from '../text/format.js';
import { useText } from '../text/language.js';
import { Field, Form, Select, textIn } from '../ui/form.js';
import { Notice, Problem } from '../ui/problem.js';
import { Chain } from './chain.js';
import { download } from './download.js';
import { ReplayDialog } from './replay-dialog.js';

type Filter = paths['/api/v1/audit/events']['get']['parameters']['query'];

export default function AuditPage(): ReactNode {
  const text = useText();
  const [{ filter, round }, setSearch] = useState<{ filter: Filter; round: number }>({
    filter: {},
    round: 0,
  });
  const filters = useRef<HTMLFormElement>(null);
  const [replaying, setReplaying] = useState<string>();
  const log = useInfiniteQuery({
    queryKey: ['audit', filter, round],
    initialPageParam: undefined as string | undefined,
    queryFn: async ({ pageParam: cursor }) =>
      (await dataOf(
        api.GET('/api/v1/audit/events', { params: { query: { ...filter, cursor, limit: 50 } } }),
      )) as Schemas['AuditPage'],
    getNextPageParam: ({ nextCursor }) => nextCursor,
  });
  /** What the form says now. A mistyped number would find nothing, which reads as "nobody looked". */
  function search(form: FormData): Filter {
    const [patient, from, to] = [textIn(form, 'patient'), textIn(form, 'from'), textIn(form, 'to')];
    if (
      /^\d{6,8}[-+]?\d{4}$/.test(patient) &&
      personalIdentifiersFor(patient, new Date().getFullYear()).length === 0
    )
      throw new Notice(text.badNumber);
    if (to && from > to) throw new Notice(text.backwards);
    const asked = Object.fromEntries([...form.keys()].map((name) => [name, textIn(form, name) || undefined]));
    setSearch({ filter: asked, round: round + 1 });
    return asked;
  }
  const exporting = useMutation({
    async mutationFn() {
      const params = { query: search(new FormData(filters.current ?? undefined)) };
      const headers = { accept: 'text/csv' };
      download(
        'audit.csv',
        await dataOf(api.GET('/api/v1/audit/events', { params, headers, parseAs: 'blob' })),
      );
    },
  });
  const records = log.data?.pages.flatMap(({ items }) => items);

  return (
    <div className="stack">
      <h1>{text.audit}</h1>
      <Chain />
      <Form
        ref={filters}
        className="filters card"
        submit={text.search}
        onSubmit={(form) => Promise.resolve(search(form))}
      >
        <Field label={text.patientFilter} name="patient" />
        <Field label={text.userFilter} name="actor" />
        <Field label={text.careUnit} name="careUnit" />
        <Select
          label={text.action}
          name="action"
          options={[['', text.any], ...Object.entries(text.auditActions)]}
        />
        <Select
          label={text.outcome}
          name="outcome"
          options={[['', text.any], ...Object.entries(text.auditOutcomes)]}
        />
        <Field label={text.from} name="from" type="date" />
        <Field label={text.to} name="to" type="date" />
      </Form>
      <div className="actions">
        <button aria-busy={exporting.isPending} onClick={() => exporting.mutate()}>
          {text.export}
        </button>
        <Problem error={log.error ?? exporting.error} />
      </div>
      {records?.length ? (
        <Records records={records} onReplay={setReplaying} />
      ) : (
        <p className="quiet">{records ? text.noRecords : log.isPending && text.loading}</p>
      )}
      <div className="actions">
        {log.hasNextPage && <button onClick={() => void log.fetchNextPage()}>{text.older}</button>}
      </div>
      {replaying && <ReplayDialog calculationId={replaying} onClose={() => setReplaying(undefined)} />}
    </div>
  );
}

function Records({
  records,
  onReplay,
}: {
  records: Schemas['AuditRecord'][];
  onReplay: (calculationId: string) => void;
}): ReactNode {
  const text = useText();
  return (
    <div className="scroller" role="region" aria-label={text.audit} tabIndex={0}>
      <table className="list">
        <thead>
          <tr>
            {[text.time, text.action, text.outcome, text.user, text.careUnit, text.patient, text.what].map(
              (name) => (
                <th key={name} scope="col">
                  {name}
                </th>
              ),
            )}
          </tr>
        </thead>
        <tbody>
          {records.map(
            ({
              id,
              time,
              action,
              outcome,
              actor,
              actorName,
              careUnit,
              purpose,
              patients,
              resource,
              detail,
              calculationId,
            }) => (
              <tr key={id}>
                <th scope="row">{timestamp(time)}</th>
                <td>{text.auditActions[action]}</td>
                <td>
                  {outcome === 'success' ? (
                    text.auditOutcomes.success
                  ) : (
                    <mark>{text.auditOutcomes[outcome]}</mark>
                  )}
                </td>
                <td>
                  {actorName} <small>{actor}</small>
                </td>
                <td>
                  {careUnit} <small>{purpose}</small>
                </td>
                <td>
                  <small>{patients.length > 1 ? text.patients(patients.length) : patients[0]}</small>
                </td>
                <td className="remarks">
                  {calculationId ? (
                    <button onClick={() => onReplay(calculationId)}>{text.replay}</button>
                  ) : (
                    resource
                  )}{' '}
                  <small>{detail}</small>
                </td>
              </tr>
            ),
          )}
        </tbody>
      </table>
    </div>
  );
}
