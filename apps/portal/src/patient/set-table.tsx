import { useState } from 'react';
import type { ReactNode } from 'react';
import type { Person } from '#fhir-mapping';
import type { RuleSet } from '#scoring';
import { api, byId, dataOf, patience } from '../api/client.js';
import { refreshPatient } from '../api/queries.js';
import { moment } from '../text/format.js';
import { useText } from '../text/language.js';
import type { Text } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import { shown } from './series.js';
import type { Assessment } from './series.js';

export function SetTable({
  sets,
  ruleSet,
  person,
}: {
  sets: Assessment[];
  ruleSet: RuleSet;
  person: Person;
}): ReactNode {
  const text = useText();
  const [striking, setStriking] = useState<Assessment>();
  const { parameters } = ruleSet;

  async function strike({ id, patientId }: Assessment, form: FormData): Promise<void> {
    await dataOf(
      api.POST('/api/v1/assessments/{id}/invalidate', {
        ...byId(id),
        body: { reason: textIn(form, 'reason') },
        signal: patience(),
      }),
    );
    setStriking(undefined);
    await refreshPatient(patientId);
  }

  return (
    <div className="scroller" role="region" aria-label={text.sets} tabIndex={0}>
      <table className="list sets">
        <thead>
          <tr>
            {[
              text.time,
              text.total,
              ...parameters.map(({ type }) => text.shortTypes[type] ?? type),
              text.note,
            ].map((name) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
            <th scope="col" className="screen-only">
              {text.actions}
            </th>
          </tr>
        </thead>
        <tbody>
          {sets.map((set) => (
            <tr key={set.id} className={set.invalidated ? 'struck' : undefined}>
              <th scope="row">{moment(set.measuredAt)}</th>
              <td>
                <strong>{set.score ?? `≥${set.minimumScore}`}</strong>
              </td>
              {parameters.map(({ type }) => {
                const reading = set.breakdown.find((each) => each.type === type);
                return (
                  <td
                    key={type}
                    className={`points-${Math.min(set.invalidated ? 0 : (reading?.score ?? 0), 3)}`}
                  >
                    {reading ? shown(type, reading.value, text) : '–'}
                    {!!reading?.score && <small> ({reading.score})</small>}
                  </td>
                );
              })}
              <td className="remarks">
                {remarksOn(set, ruleSet, text)} <small>{set.recordedBy.name ?? set.recordedBy.id}</small>
              </td>
              <td className="screen-only">
                {!set.invalidated && (
                  <button
                    aria-label={`${text.strike} ${moment(set.measuredAt)}`}
                    onClick={() => setStriking(set)}
                  >
                    {text.strike}
                  </button>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {striking && (
        <Dialog
          title={`${text.strike} ${moment(striking.measuredAt)}`}
          onClose={() => setStriking(undefined)}
        >
          <Form submit={text.strike} onSubmit={(form) => strike(striking, form)}>
            <h3>
              <Identity person={person} />
            </h3>
            <Field label={text.reason} name="reason" required maxLength={1000} data-first />
          </Form>
        </Dialog>
      )}
    </div>
  );
}

function remarksOn(
  { invalidated, concern, missing, unscored, note, spo2Scale, ruleSet }: Assessment,
  drawn: RuleSet,
  text: Text,
): string {
  return [
    invalidated && `${text.struck}: ${invalidated.reason}`,
    ruleSet !== drawn.id && ruleSet.toUpperCase(),
    spo2Scale === 2 && `SpO₂ ${text.scale2}`,
    concern && text.worried,
    ...missing.map(({ type, reason }) => `${text.shortTypes[type] ?? type}: ${text.missingReasons[reason]}`),
    ...unscored.map(({ type, value }) => `${text.types[type] ?? type} ${shown(type, value, text)}`),
    note,
  ]
    .filter(Boolean)
    .join(' · ');
}
