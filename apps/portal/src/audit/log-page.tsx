import { Download } from 'lucide-react';
import { use, useId, useRef } from 'react';
import type { ReactNode } from 'react';
import { api, dataOf } from '../api/client.js';
import { useDirectory } from '../api/directory.js';
import { refuseMistypedNumber } from '../privacy/patient-records.js';
import { today } from '../text/dates.js';
import { useText } from '../text/language.js';
import type { Text } from '../text/language.js';
import { Field, Form, Select, textIn } from '../ui/form.js';
import { Notice, Problem } from '../ui/problem.js';
import { useOnce } from '../ui/use-once.js';
import { download } from './download.js';
import { SearchLog } from './log-filter.js';
import type { LogFilter } from './log-filter.js';
import { MatchingRecords } from './records.js';

type Staff = Map<string, string>;

const labelOf = (actor: string, staff?: Staff): string =>
  staff?.has(actor) ? `${staff.get(actor) ?? ''} (${actor})` : actor;

/** What was typed may be a line of the list, a part of one name, or the id of someone who is not in the directory. */
function actorIn(typed: string, staff: Staff, text: Text): string {
  if (!typed) return '';
  const labels = [...staff.keys()].map((id) => ({ id, label: labelOf(id, staff).toLowerCase() }));
  const wanted = typed.toLowerCase();
  const exact = labels.find(({ id, label }) => label === wanted || id.toLowerCase() === wanted);
  const found = exact ? [exact] : labels.filter(({ label }) => label.split(' (')[0]?.includes(wanted));
  if (found.length > 1) throw new Notice(text.auditing.severalUsers(found.length), 'actor');
  return found[0]?.id ?? typed;
}

export function LogPage({ filter, round }: { filter: LogFilter; round: number }): ReactNode {
  const text = useText();
  const words = text.auditing;
  const searchLog = use(SearchLog);
  const [staff, units] = [useDirectory('staff'), useDirectory('care-units')];
  const [form, listId] = [useRef<HTMLFormElement>(null), useId()];

  /** A mistyped number or period would find nothing, which reads as "nobody looked". So they are refused. */
  function search(fields: FormData): LogFilter {
    const typed = Object.fromEntries([...fields.keys()].map((name) => [name, textIn(fields, name)]));
    const { patient = '', actor = '', from = '', to = '' } = typed;
    refuseMistypedNumber(patient, 'patient', text);
    if (to && from > to) throw new Notice(text.backwards, 'to');
    const all = { ...typed, actor: actorIn(actor, staff.data ?? new Map<string, string>(), text) };
    const asked = Object.fromEntries(Object.entries(all).filter(([, value]) => value));
    searchLog(asked);
    return asked;
  }
  const exporting = useOnce(async () => {
    const params = { query: search(new FormData(form.current ?? undefined)) };
    const headers = { accept: 'text/csv' };
    const csv = await dataOf(api.GET('/api/v1/audit/events', { params, headers, parseAs: 'blob' }));
    download(`audit-${today()}.csv`, csv);
  });
  if (staff.isPending || units.isPending) return <p className="quiet">{text.loading}</p>;

  const any: [string, string] = ['', text.any];
  const takenAsIds = [
    filter.actor && !staff.data?.has(filter.actor) && filter.actor,
    filter.patient && !/^[\d\s+-]+$|^[\da-f-]{36}$/.test(filter.patient) && filter.patient,
  ].filter((each) => typeof each === 'string' && each !== '') as string[];
  return (
    <>
      <Form
        // The form shows a filter that was set elsewhere by starting afresh.
        key={JSON.stringify(filter)}
        ref={form}
        className="log-filter card"
        submit={text.search}
        onSubmit={(fields) => Promise.resolve(search(fields))}
      >
        <Field label={text.patientFilter} name="patient" defaultValue={filter.patient} />
        <Field
          label={text.userFilter}
          name="actor"
          list={listId}
          defaultValue={labelOf(filter.actor ?? '', staff.data)}
        />
        <Field label={text.from} name="from" type="date" defaultValue={filter.from} />
        <Field label={text.to} name="to" type="date" defaultValue={filter.to} />
        <Select
          label={words.usersUnit}
          name="careUnit"
          defaultValue={filter.careUnit}
          options={[any, ...(units.data ?? [])]}
        />
        <Select
          label={text.action}
          name="action"
          defaultValue={filter.action}
          options={[
            any,
            ...Object.entries(text.auditActions).sort(([, a], [, b]) => a.localeCompare(b, text.language)),
          ]}
        />
        <Select
          label={words.result}
          name="outcome"
          defaultValue={filter.outcome}
          options={[any, ...Object.entries(text.auditOutcomes)]}
        />
        <datalist id={listId}>
          {[...(staff.data?.keys() ?? [])].map((id) => (
            <option key={id} value={labelOf(id, staff.data)} />
          ))}
        </datalist>
      </Form>
      <div className="actions">
        <button className="quiet" onClick={() => searchLog({ action: 'open-record' })}>
          {words.openedRecords}
        </button>
        <button className="quiet" onClick={() => searchLog({ outcome: 'denied' })}>
          {words.refusedAttempts}
        </button>
        <button className="quiet" onClick={() => searchLog({})}>
          {words.everything}
        </button>
        <button className="last" aria-busy={exporting.isPending} onClick={() => exporting.mutate()}>
          <Download />
          {text.export}
        </button>
      </div>
      <Problem error={exporting.error ?? staff.error ?? units.error} />
      {takenAsIds.map((each) => (
        <p key={each} className="notice">
          {words.takenAsId(each)}
        </p>
      ))}
      <MatchingRecords filter={filter} round={round} />
    </>
  );
}
