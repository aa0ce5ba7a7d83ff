import { useQuery } from '@tanstack/react-query';
import type { Encounter } from 'fhir/r4.js';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { Refusal } from '../api/client.js';
import { UnsentMark } from '../entry/unsent/unsent-mark.js';
import { progressOf } from '../escalations/progress.js';
import { useText } from '../text/language.js';
import { Changed } from '../ui/changed.js';
import { Dialog } from '../ui/dialog.js';
import { Form, Select, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import { Notice } from '../ui/problem.js';
import { HasLeft } from './has-left.js';
import { readBoard } from './live-board.js';
import type { Row } from './live-board.js';
import { placeOf } from './place.js';
import { chosenPlaceIn, PlaceSelect } from './place-select.js';
import { RowRisk } from './row-notes.js';
import { changesSince } from './stay-changes.js';
import { allWards, discharge, move, readEncounter, setLeave, swap } from './stays.js';

/** Gets the stay at the version that the dialog showed. */
type Action = (stay: Encounter) => Promise<void>;

/** It acts only on what it has shown. When that changes it says how, and asks again. */
export function StayDialog({
  wardId,
  row: rowAtOpening,
  rows: liveRows,
  onClose,
}: {
  wardId: string;
  row: Row;
  rows: Row[];
  onClose: () => void;
}): ReactNode {
  const text = useText();
  const [seen, setSeen] = useState(rowAtOpening);
  const [question, setQuestion] = useState<'discharge' | 'leave'>();
  // What was read at a confirmation stands until the stream tells of something newer.
  const [fresh, setFresh] = useState<{ rows: Row[]; insteadOf: Row[] }>();
  // The stream may tell of the dialog's own change before the server has answered.
  const [rowsWhileSaving, setRowsWhileSaving] = useState<Row[]>();
  const rows = rowsWhileSaving ?? (fresh?.insteadOf === liveRows ? fresh.rows : liveRows);
  const rowIn = (all: Row[]): Row | undefined =>
    all.find(({ encounterId }) => encounterId === seen.encounterId);
  const row = rowIn(rows);
  const changes = row ? changesSince(seen, row, text) : [];

  /** The stream may be dead without anyone knowing it yet, so this asks the server. */
  async function isAsShown(): Promise<boolean> {
    const { patients } = await readBoard(wardId);
    setFresh({ rows: patients, insteadOf: liveRows });
    const now = rowIn(patients);
    return !!now && changesSince(seen, now, text).length === 0;
  }

  async function confirm(action: Action): Promise<void> {
    setRowsWhileSaving(rows);
    try {
      // The version is read before the board, so that any later change to the stay fails the write.
      const stay = await readEncounter(seen.encounterId);
      if (!(await isAsShown())) throw new Notice(text.nothingSaved);
      await action(stay);
      onClose();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (!(await isAsShown())) throw new Notice(text.nothingSaved);
      throw error.status === 412 ? new Notice(text.stayJustChanged) : error;
    } finally {
      setRowsWhileSaving(undefined);
    }
  }

  function readChanges(now: Row): void {
    setSeen(now);
    setQuestion(undefined);
  }

  return (
    <Dialog title={<Identity person={row ?? seen} isOnWall />} onClose={onClose}>
      {row ? (
        <>
          <Standing row={row} />
          {changes.length > 0 && (
            <Changed heading={text.stayChanged} changes={changes} onRead={() => readChanges(row)} />
          )}
          <div className="stack" inert={changes.length > 0}>
            {question === 'discharge' && (
              <Form submit={text.discharge} onSubmit={() => confirm(discharge)}>
                <p>{text.confirmDischarge}</p>
                {row.escalation && <p className="problem">{text.dischargeCloses}</p>}
              </Form>
            )}
            {question === 'leave' && (
              <Form submit={text.leave} onSubmit={() => confirm((stay) => setLeave(stay, true))}>
                <p className="problem">{text.leaveWithAlarm}</p>
              </Form>
            )}
            {!question && (
              <>
                <MoveForm {...{ wardId, row, rows, confirm }} />
                <hr />
                <div className="actions">
                  {seen.escalation && !seen.onLeave ? (
                    <button onClick={() => setQuestion('leave')}>{text.leave}…</button>
                  ) : (
                    <Form
                      isPrimary={false}
                      submit={seen.onLeave ? text.back : text.leave}
                      onSubmit={() => confirm((stay) => setLeave(stay, !seen.onLeave))}
                    />
                  )}
                  <button onClick={() => setQuestion('discharge')}>{text.discharge}…</button>
                </div>
              </>
            )}
          </div>
        </>
      ) : (
        <>
          <HasLeft encounterId={seen.encounterId} rows={rows} />
          <p>{text.nothingToChange}</p>
        </>
      )}
    </Dialog>
  );
}

function Standing({ row }: { row: Row }): ReactNode {
  const text = useText();
  const { escalation } = row;
  return (
    <div className="escalation-standing">
      <RowRisk row={row} />
      <div>
        <b>{[placeOf(row) || text.noBed, row.onLeave && text.onLeave].filter(Boolean).join(' · ')}</b>
        {escalation && (
          <p className="quiet">
            {escalation.status === 'open' ? text.waitingEscalation : text.escalation} ·{' '}
            {progressOf(escalation, text)}
          </p>
        )}
      </div>
      <UnsentMark patientId={row.patientId} />
    </div>
  );
}

function MoveForm({
  wardId,
  row,
  rows,
  confirm,
}: {
  wardId: string;
  row: Row;
  rows: Row[];
  confirm: (action: Action) => Promise<void>;
}): ReactNode {
  const text = useText();
  const [target, setTarget] = useState(wardId);
  const { data: wards } = useQuery({ queryKey: ['all-wards'], queryFn: allWards });

  async function moveOrSwap(form: FormData, stay: Encounter): Promise<void> {
    // The other's version is read before the beds, so that any move after that fails the transaction.
    const other = textIn(form, 'ifTaken') === 'swap' && (await readEncounter(textIn(form, 'holders')));
    const placeId = await chosenPlaceIn(form, target, text);
    await (other ? swap(stay, placeId, other, textIn(form, 'ownBed')) : move(stay, target, placeId));
  }

  return (
    <Form submit={text.move} onSubmit={(form) => confirm((stay) => moveOrSwap(form, stay))}>
      {wards && wards.length > 1 && (
        <Select
          label={text.ward}
          value={target}
          onChange={(event) => setTarget(event.target.value)}
          options={wards.map(({ id = '', name = id }) => [id, name])}
        />
      )}
      <PlaceSelect key={target} wardId={target} rows={rows} moving={row} />
    </Form>
  );
}
