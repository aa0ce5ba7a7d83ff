import { useEffect, useRef, useState } from 'react';
import type { ReactNode } from 'react';
import { flushSync } from 'react-dom';
import { needsAge } from '#scoring';
import type { Measurement, RuleSet } from '#scoring';
import { api, dataOf, faultIn, patience } from '../api/client.js';
import { refreshPatient } from '../api/queries.js';
import type { Row } from '../board/live-board.js';
import { withTyped } from '../entry/draft.js';
import type { ScoredBy, Typed } from '../entry/draft.js';
import { advanceOnEnter, focusField, focusFirstInvalid } from '../entry/focus.js';
import { companionOf, MeasureRow, rowTypeOf, rowTypesOf } from '../entry/measure-row.js';
import type { Measures } from '../entry/measure-row.js';
import { Outcome } from '../entry/outcome.js';
import type { Result } from '../entry/outcome.js';
import { readValues } from '../entry/reading.js';
import { moment } from '../text/format.js';
import { useText } from '../text/language.js';
import { ageBandLabel, headingOf, shown } from '../text/measurements.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';
import { Notice } from '../ui/problem.js';
import { useKept } from '../ui/use-kept.js';
import type { Assessment } from './columns.js';

interface Props {
  set: Assessment;
  /** The one that scored the set. */
  ruleSet: RuleSet;
  /** The value that was picked on the chart. Without one, the nurse picks it here. */
  type?: string;
  person: Identified;
  row?: Row;
  onClose: () => void;
}

/** One field and a reason. The other values are a tap away, and only those that changed are sent. */
export function CorrectionDialog({ set, ruleSet, type: picked, person, row, onClose }: Props): ReactNode {
  const text = useText();
  const form = useRef<HTMLFormElement>(null);
  const recorded = new Map([...set.breakdown, ...set.unscored].map(({ type, value }) => [type, value]));
  const [kept, setTyped] = useKept<Typed>(`correction ${set.id}`);
  const typed = kept ?? {
    values: Object.fromEntries([...recorded].map(([type, value]) => [type, String(value)])),
    missing: {},
  };
  // A value that was typed before idle time must not be saved unseen.
  const [opened, setOpened] = useState(() => [
    ...Object.keys(typed.values)
      .filter((type) => typed.values[type] !== String(recorded.get(type)))
      .map((type) => rowTypeOf(type, ruleSet)),
    ...(picked ? [picked] : []),
  ]);
  // A birth date that has been corrected since the set was taken changes its age band.
  const [scoredBy, setScoredBy] = useState<ScoredBy>({ spo2Scale: set.spo2Scale, ageMonths: set.ageMonths });
  useEffect(() => focusField(form.current, opened.at(-1) ?? ''), [opened]);
  const [hadEscalation] = useState(!!row?.escalation);
  const [isChecked, setChecked] = useState(false);
  const [confirmed, setConfirmed] = useState('');
  const [result, setResult] = useState<Result>();

  const measured = { ...ruleSet, parameters: ruleSet.parameters.filter(({ type }) => recorded.has(type)) };
  const unscored = set.unscored.map(({ type }) => type);
  // A pressure that is corrected to 120/80 needs a field for its second half.
  if (recorded.has('SBP') && !recorded.has('DBP') && !ruleSet.parameters.some(({ type }) => type === 'DBP'))
    unscored.push('DBP');
  const readings = readValues(typed, measured, unscored, scoredBy, text);
  const changes: Measurement[] = [];
  for (const [type, { value, problem }] of readings) {
    if (value === undefined && !problem && recorded.has(type))
      readings.set(type, { problem: text.cannotBeEmptied });
    else if (value !== undefined && value !== recorded.get(type)) changes.push({ type, value });
  }
  const measures: Measures = {
    ruleSet: measured,
    spo2Scale: set.spo2Scale,
    typed,
    readings,
    isChecked,
    onType: (type, value) => setTyped(withTyped(typed, type, value, measured)),
  };
  const types = rowTypesOf(measures);
  const hasProblem = (type: string): boolean =>
    [type, companionOf(type, measures)].some((each) => each && readings.get(each)?.problem);

  async function correct(fields: FormData, key: string): Promise<void> {
    if (types.some(hasProblem)) {
      flushSync(() => {
        setChecked(true);
        setOpened([...opened, ...types.filter(hasProblem)]);
      });
      focusFirstInvalid(form.current);
      throw new Notice(text.notSaved);
    }
    if (changes.length === 0) throw new Notice(text.nothingChanged);
    if (changes.some(({ type }) => readings.get(type)?.doubt) && confirmed !== JSON.stringify(changes)) {
      setConfirmed(JSON.stringify(changes));
      throw new Notice(text.saveAgainToConfirm);
    }
    const body = {
      reason: textIn(fields, 'reason'),
      measurements: changes,
      expected: needsAge(ruleSet) ? scoredBy : undefined,
    };
    const params = { path: { id: set.id }, header: { 'Idempotency-Key': key } };
    try {
      setResult(
        await dataOf(api.POST('/api/v1/assessments/{id}/correct', { params, body, signal: patience() })),
      );
    } catch (error) {
      setScoredBy(faultIn(error, 'scored-otherwise')?.scoring ?? scoredBy);
      throw error;
    }
    setTyped(undefined);
    await refreshPatient(set.patientId);
  }

  const asRecorded = (type: string): string => shown(type, recorded.get(type) ?? '', text, ruleSet);
  const ageBand = ageBandLabel(ruleSet, scoredBy.ageMonths, text);
  const others = types.filter((type) => !opened.includes(type));
  return (
    <Dialog
      title={`${text.correct} ${moment(set.measuredAt)}`}
      onClose={() => {
        setTyped(undefined);
        onClose();
      }}
    >
      <h3>
        <Identity person={person} />
      </h3>
      {result ? (
        <div className="outcome stack">
          <Outcome result={result} row={row} />
          {hadEscalation && row && !row.escalation && (
            <p className="notice" role="status">
              {text.escalationWent}
            </p>
          )}
        </div>
      ) : (
        <Form
          ref={form}
          keepAs={`correction ${set.id}`}
          submit={text.saveCorrection}
          onSubmit={correct}
          onKeyDown={advanceOnEnter}
        >
          {ageBand !== ageBandLabel(ruleSet, set.ageMonths, text) && (
            <p className="notice warning">{text.nowScoredBy(text.ageBandNamed(ageBand ?? ''))}</p>
          )}
          {opened.length > 0 && (
            <div className="measures">
              {types
                .filter((type) => opened.includes(type))
                .map((type) => (
                  <MeasureRow
                    key={type}
                    type={type}
                    measures={measures}
                    before={<span className="earlier quiet">{text.was(asRecorded(type))}</span>}
                  />
                ))}
            </div>
          )}
          {others.length > 0 && (
            <fieldset className="value-picker">
              <legend className="eyebrow">{opened.length > 0 ? text.anotherWrong : text.whichIsWrong}</legend>
              {others.map((type) => (
                <button key={type} type="button" onClick={() => setOpened([...opened, type])}>
                  <span className="quiet">{headingOf(type, text, ruleSet)}</span> {asRecorded(type)}
                </button>
              ))}
            </fieldset>
          )}
          <Field
            label={text.reason}
            name="reason"
            required
            maxLength={1000}
            onKeyDown={(event) => event.stopPropagation()}
            data-step
          />
          <p className="quiet">
            <small>{text.correctionHelp}</small>
          </p>
        </Form>
      )}
    </Dialog>
  );
}
