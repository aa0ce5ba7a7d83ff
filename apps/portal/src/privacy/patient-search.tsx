import { useMutation } from '@tanstack/react-query';
import { ChevronRight, SearchX } from 'lucide-react';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { replacedBy } from '#fhir-mapping';
import { identifiedBy } from '../api/queries.js';
import { useText } from '../text/language.js';
import { Empty } from '../ui/empty.js';
import { Field, Form } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import { Problem } from '../ui/problem.js';
import { findRecords, mostFound, refuseMistypedNumber } from './patient-records.js';
import type { PatientRecord } from './patient-records.js';

export function PatientSearch({
  suggestions = [],
  exceptId,
  onPick,
}: {
  suggestions?: string[];
  exceptId?: string;
  onPick: (record: PatientRecord) => void;
}): ReactNode {
  const text = useText();
  const words = text.officer;
  const [typed, setTyped] = useState('');
  const search = useMutation({
    async mutationFn(wanted: string) {
      setTyped(wanted);
      return findRecords(wanted.trim());
    },
  });
  // A record that is merged into another is worked on through that one.
  const found = search.data?.filter((record) => record.id !== exceptId && !(exceptId && replacedBy(record)));
  return (
    <>
      <Form
        className="patient-search"
        submit={text.search}
        onSubmit={() => {
          search.reset();
          refuseMistypedNumber(typed.trim(), 'wanted', text);
          // The form waits for the search, whose failure is shown with its results.
          return search.mutateAsync(typed).catch(() => undefined);
        }}
      >
        <Field
          label={words.numberOrName}
          name="wanted"
          required
          data-first
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
        />
      </Form>
      {suggestions.length > 0 && (
        <div className="actions">
          <span className="quiet">{words.tryThese}</span>
          {suggestions.map((each) => (
            <button key={each} onClick={() => search.mutate(each)}>
              {each}
            </button>
          ))}
        </div>
      )}
      <Problem error={search.error} />
      <div className="found" role="status">
        {search.isPending && <p className="quiet">{text.loading}</p>}
        {found?.length === 0 && <Empty icon={SearchX}>{words.nobodyFound}</Empty>}
        {found?.map((record) => (
          <button key={record.id} onClick={() => onPick(record)}>
            <span>
              <Identity person={identifiedBy(record)} />{' '}
              {replacedBy(record) && <span className="tag">{words.merged}</span>}
            </span>
            <ChevronRight />
          </button>
        ))}
        {search.data?.length === mostFound && <p className="quiet">{words.narrowSearch}</p>}
      </div>
    </>
  );
}
