import type { Patient } from 'fhir/r4.js';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { personalIdentifiersFor, swedishPatientOf } from '#fhir-mapping';
import { Refusal } from '../api/client.js';
import { identifiedBy } from '../api/queries.js';
import { identityNumber } from '../text/format.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import { Notice } from '../ui/problem.js';
import { BirthDateField } from './birth-date.js';
import type { Row } from './live-board.js';
import { chosenPlaceIn, PlaceSelect } from './place-select.js';
import { admit, findPatient, register, setBirthDate } from './stays.js';

const thisYear = (): number => new Date().getFullYear();

interface Found {
  number: string;
  /** Absent for one who is not registered yet. */
  patient?: Patient;
}

/** All that the dialog shows of a patient. */
const factsOf = (patient?: Patient): string =>
  JSON.stringify(patient ? [patient.id, identifiedBy(patient)] : []);

/** A reserve number tells no birth date. */
const lacksBirthDate = ({ number, patient }: Found): boolean =>
  !identifiedBy(patient ?? swedishPatientOf(number, '', '', thisYear())).birthDate;

export function AdmitDialog({
  wardId,
  rows,
  onClose,
}: {
  wardId: string;
  rows: Row[];
  onClose: () => void;
}): ReactNode {
  const text = useText();
  const [found, setFound] = useState<Found>();

  async function find(form: FormData): Promise<void> {
    const number = personalIdentifiersFor(textIn(form, 'number').replaceAll(' ', ''), thisYear())[0]?.value;
    if (!number) throw new Notice(text.badNumber);
    setFound({ number, patient: await findPatient(number) });
  }

  async function submit(form: FormData, { number, patient: shown }: Found): Promise<void> {
    const [placeId, registered] = await Promise.all([chosenPlaceIn(form, wardId, text), findPatient(number)]);
    if (factsOf(registered) !== factsOf(shown)) {
      setFound({ number, patient: registered });
      throw new Notice(text.patientChanged);
    }
    const birthDate = textIn(form, 'birthDate');
    if (registered && birthDate) await setBirthDate(registered, birthDate);
    const typed = swedishPatientOf(number, textIn(form, 'given'), textIn(form, 'family'), thisYear());
    const patient = registered ?? (await register({ ...typed, ...(birthDate && { birthDate }) }));
    // If the admission fails, the next try must not take this for someone else's change.
    setFound({ number, patient: { ...patient, ...(birthDate && { birthDate }) } });
    try {
      await admit(patient.id ?? '', wardId, placeId);
    } catch (error) {
      throw error instanceof Refusal && error.status === 409 ? new Notice(text.alreadyAdmitted) : error;
    }
    onClose();
  }

  return (
    <Dialog title={text.admit} onClose={onClose}>
      {found ? (
        <Form
          key="admit"
          keepAs={`admission ${found.number}`}
          submit={text.admit}
          onSubmit={(form) => submit(form, found)}
        >
          <h3>
            {found.patient ? <Identity person={identifiedBy(found.patient)} /> : identityNumber(found.number)}
          </h3>
          {!found.patient && (
            <>
              <p>{text.unknownPatient}</p>
              <Field label={text.given} name="given" required autoFocus />
              <Field label={text.family} name="family" required />
            </>
          )}
          {lacksBirthDate(found) && <BirthDateField mayBeUnknown />}
          <PlaceSelect wardId={wardId} rows={rows} />
        </Form>
      ) : (
        <Form key="find" submit={text.find} onSubmit={find}>
          <Field label={text.identityNumber} name="number" required data-first />
        </Form>
      )}
    </Dialog>
  );
}
