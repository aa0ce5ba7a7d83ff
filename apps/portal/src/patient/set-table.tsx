import { useState } from 'react';
import type { ReactNode } from 'react';
import { labelOf, levelOf, parameterOf, unitOf } from '#scoring';
import type { RuleSet } from '#scoring';
import { api, byId, dataOf, patience } from '../api/client.js';
import { refreshPatient } from '../api/queries.js';
import type { Row } from '../board/live-board.js';
import { moment } from '../text/format.js';
import { useText } from '../text/language.js';
import type { Text } from '../text/language.js';
import { headingOf, shown } from '../text/measurements.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';
import type { Assessment, Column } from './columns.js';
import { CorrectionDialog } from './correction-dialog.js';

interface Props {
  sets: Assessment[];
  /** Those that scored the sets. A set that was not scored by the first says so. */
  ruleSets: RuleSet[];
  columns: Column[];
  person: Identified;
  row?: Row;
}

export function SetTable({ sets, ruleSets, columns, person, row }: Props): ReactNode {
  const text = useText();
  const [striking, setStriking] = useState<Assessment>();
  const [correcting, setCorrecting] = useState<{ set: Assessment; ruleSet: RuleSet }>();
  const ruleSetOf = (set: Assessment): RuleSet | undefined => ruleSets.find(({ id }) => id === set.ruleSet);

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
              ...columns.map(({ parameter, ruleSet }) => headingOf(parameter.type, text, ruleSet)),
              text.note,
            ].map((name, place) => (
              <th key={place} scope="col">
                {name}
              </th>
            ))}
            <th scope="col" className="screen-only">
              {text.actions}
            </th>
          </tr>
        </thead>
        <tbody>
          {sets.map((set) => {
            const scoredBy = ruleSetOf(set);
            return (
              <tr key={set.id} className={set.invalidated ? 'struck' : undefined}>
                <th scope="row">{moment(set.measuredAt)}</th>
                <td>
                  <strong>{set.score ?? `≥${set.minimumScore}`}</strong>{' '}
                  {scoredBy && levelOf(scoredBy, set.level)?.labels[text.language]}
                </td>
                {columns.map(({ key, ruleSet, readingIn }) => {
                  const reading = readingIn(set);
                  return (
                    <td
                      key={key}
                      className={`points-${Math.min(set.invalidated ? 0 : (reading?.score ?? 0), 3)}`}
                    >
                      {reading ? shown(reading.type, reading.value, text, ruleSet) : '–'}
                      {!!reading?.score && <small> ({reading.score})</small>}
                    </td>
                  );
                })}
                <td className="remarks">
                  {remarksOn(set, scoredBy, scoredBy === ruleSets[0], text)}{' '}
                  <small>{set.recordedBy.name ?? set.recordedBy.id}</small>
                </td>
                <td className="screen-only">
                  {!set.invalidated && (
                    <div className="actions">
                      {scoredBy && (
                        <button
                          aria-label={`${text.correct} ${moment(set.measuredAt)}`}
                          onClick={() => setCorrecting({ set, ruleSet: scoredBy })}
                        >
                          {text.correct}
                        </button>
                      )}
                      <button
                        aria-label={`${text.strike} ${moment(set.measuredAt)}`}
                        onClick={() => setStriking(set)}
                      >
                        {text.strike}
                      </button>
                    </div>
                  )}
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {correcting && (
        <CorrectionDialog
          {...correcting}
          person={person}
          row={row}
          onClose={() => setCorrecting(undefined)}
        />
      )}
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

function remarksOn(set: Assessment, ruleSet: RuleSet | undefined, isUsual: boolean, text: Text): string {
  const { invalidated, complete, concern, missing, unscored, note, spo2Scale } = set;
  const devices = Object.entries(set.devices ?? {});
  return [
    invalidated && `${text.struck}: ${invalidated.reason}`,
    set.replaces && text.replacement,
    !complete && missing.length === 0 && text.singleValues,
    set.source === 'hl7' && text.spotCheck,
    ...[...new Set(devices.map(([, device]) => device))].map((device) =>
      text.fromDevice(
        devices
          .flatMap(([type, each]) => (each === device ? [headingOf(type, text, ruleSet)] : []))
          .join(', '),
        device,
      ),
    ),
    !isUsual && set.ruleSet.toUpperCase(),
    spo2Scale === 2 && `SpO₂ ${text.scale2}`,
    concern && text.worried,
    ...missing.map(({ type, reason }) => {
      const points = reason === 'unobtainable' && ruleSet && parameterOf(ruleSet, type)?.unobtainableScore;
      return `${headingOf(type, text, ruleSet)}: ${text.missingReasons[reason]}${points ? ` (${points})` : ''}`;
    }),
    ...unscored.map(({ type, value }) =>
      [labelOf(type, text.language), shown(type, value, text), unitOf(type)].filter(Boolean).join(' '),
    ),
    note,
  ]
    .filter(Boolean)
    .join(' · ');
}
