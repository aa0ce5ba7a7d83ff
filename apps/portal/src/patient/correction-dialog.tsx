import { useState } from 'react';
import type { ReactNode } from 'react';
import type { Measurement, RuleSet } from '#scoring';
import { api, dataOf, patience } from '../api/client.js';
import { refreshPatient } from '../api/queries.js';
import type { Row } from '../board/live-board.js';
import { newKey, withTyped } from '../entry/draft.js';
import type { Typed } from '../entry/draft.js';
import { advanceOnEnter, MeasurementField } from '../entry/fields.js';
import { Outcome } from '../entry/outcome.js';
import type { Result } from '../entry/outcome.js';
import { readValues } from '../entry/reading.js';
import { moment } from '../text/format.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';
import { Notice } from '../ui/problem.js';
import type { Assessment } from './columns.js';

interface Props {
  set: Assessment;
  /** The one that scored the set. */
  ruleSet: RuleSet;
  person: Identified;
  row?: Row;
  onClose: () => void;
}

/** Shows the values of a set, and sends those that were changed. */
export function CorrectionDialog({ set, ruleSet, person, row, onClose }: Props): ReactNode {
  const text = useText();
  const recorded = new Map([...set.breakdown, ...set.unscored].map(({ type, value }) => [type, value]));
  const [typed, setTyped] = useState<Typed>({
    values: Object.fromEntries([...recorded].map(([type, value]) => [type, String(value)])),
    missing: {},
  });
  // A retry after a lost answer then gets that answer, and not that the set is already struck out.
  const [key] = useState(newKey);
  const [isChecked, setChecked] = useState(false);
  const [result, setResult] = useState<Result>();

  const measured = { ...ruleSet, parameters: ruleSet.parameters.filter(({ type }) => recorded.has(type)) };
  const unscored = set.unscored.map(({ type }) => type);
  const readings = readValues(
    typed,
    measured,
    unscored,
    { spo2Scale: set.spo2Scale, ageMonths: set.ageMonths },
    text,
  );
  const changes: Measurement[] = [];
  for (const [type, { value, problem }] of readings) {
    if (value === undefined && !problem) readings.set(type, { problem: text.cannotBeEmptied });
    else if (value !== undefined && value !== recorded.get(type)) changes.push({ type, value });
  }

  async function correct(form: FormData): Promise<void> {
    setChecked(true);
    if ([...readings.values()].some(({ problem }) => problem)) throw new Notice(text.notSaved);
    if (changes.length === 0) throw new Notice(text.nothingChanged);
    const body = { reason: textIn(form, 'reason'), measurements: changes };
    const params = { path: { id: set.id }, header: { 'Idempotency-Key': key } };
    setResult(
      await dataOf(api.POST('/api/v1/assessments/{id}/correct', { params, body, signal: patience() })),
    );
    await refreshPatient(set.patientId);
  }

  return (
    <Dialog title={`${text.correct} ${moment(set.measuredAt)}`} onClose={onClose}>
      <h3>
        <Identity person={person} />
      </h3>
      {result ? (
        <Outcome result={result} row={row} />
      ) : (
        <Form submit={text.saveCorrection} onSubmit={correct} onKeyDown={advanceOnEnter}>
          <p className="quiet">{text.correctionHelp}</p>
          <div className="measures">
            {[...readings].map(([type, reading]) => (
              <MeasurementField
                key={type}
                type={type}
                ruleSet={ruleSet}
                spo2Scale={set.spo2Scale}
                typed={typed.values[type]}
                reading={reading}
                isChecked={isChecked}
                onType={(value) => setTyped(withTyped(typed, type, value, measured))}
              />
            ))}
          </div>
          <Field label={text.reason} name="reason" required maxLength={1000} data-step />
        </Form>
      )}
    </Dialog>
  );
}
