import { useState } from 'react';
import type { ReactNode } from 'react';
import { identifiedBy, queries } from '../api/queries.js';
import { today } from '../text/dates.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import { Notice } from '../ui/problem.js';
import type { Row } from './live-board.js';
import { placeOf } from './place.js';
import { readPatient, setBirthDate } from './stays.js';

/** The form field `birthDate`. Where it `mayBeUnknown` it can be left out, but only on purpose. */
export function BirthDateField({ mayBeUnknown }: { mayBeUnknown?: boolean }): ReactNode {
  const text = useText();
  const [isUnknown, setUnknown] = useState(false);
  return (
    <>
      <p>{text.whyBirthDate}</p>
      <Field
        label={text.dateOfBirth}
        name="birthDate"
        type="date"
        min="1900-01-01"
        max={today()}
        title={text.badBirthDate}
        required
        disabled={isUnknown}
        data-first
      />
      {mayBeUnknown && (
        <label className="check">
          <input type="checkbox" onChange={({ target }) => setUnknown(target.checked)} />{' '}
          {text.birthDateUnknown}
        </label>
      )}
      {isUnknown && <p className="notice warning">{text.ageUnknown}</p>}
    </>
  );
}

export function BirthDateDialog({ row, onClose }: { row: Row; onClose: () => void }): ReactNode {
  const text = useText();
  // What a colleague or the patient register has recorded meanwhile is shown before it is written over.
  const [recorded, setRecorded] = useState<string>();

  async function save(form: FormData): Promise<void> {
    const [patient, typed] = [await readPatient(row.patientId), textIn(form, 'birthDate')];
    const { birthDate } = identifiedBy(patient);
    if (birthDate && birthDate !== typed && birthDate !== recorded) {
      setRecorded(birthDate);
      throw new Notice(text.birthDateRecorded(birthDate), 'birthDate');
    }
    await setBirthDate(patient, typed);
    void queries.invalidateQueries({ queryKey: ['person', row.patientId] });
    onClose();
  }

  return (
    <Dialog title={<Identity person={row} isOnWall />} onClose={onClose}>
      <Form submit={text.save} onSubmit={save}>
        <b>{placeOf(row)}</b>
        <BirthDateField />
      </Form>
    </Dialog>
  );
}
