import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Form, Select, textIn } from '../ui/form.js';
import { Identity } from '../ui/identity.js';
import type { Row } from './live-board.js';
import { PlaceSelect } from './place-select.js';
import { placeOf } from './row-notes.js';
import { allWards, discharge, move, setLeave } from './stays.js';

export function StayDialog({
  wardId,
  row,
  rows,
  onClose,
}: {
  wardId: string;
  row: Row;
  rows: Row[];
  onClose: () => void;
}): ReactNode {
  const text = useText();
  const { encounterId, onLeave } = row;
  const [target, setTarget] = useState(wardId);
  const [isDischarging, setDischarging] = useState(false);
  const { data: wards } = useQuery({ queryKey: ['all-wards'], queryFn: allWards });

  return (
    <Dialog
      title={
        <>
          <Identity person={row} isOnWall /> {row.protected && placeOf(row)}
        </>
      }
      onClose={onClose}
    >
      {isDischarging ? (
        <Form key="discharge" submit={text.discharge} onSubmit={() => discharge(encounterId).then(onClose)}>
          <p>{text.confirmDischarge}</p>
          {row.escalation && <p className="problem">{text.dischargeCloses}</p>}
        </Form>
      ) : (
        <>
          <Form
            submit={text.move}
            onSubmit={(form) => move(encounterId, target, textIn(form, 'place') || target).then(onClose)}
          >
            {wards && (
              <Select
                label={text.ward}
                value={target}
                onChange={(event) => setTarget(event.target.value)}
                options={wards.map(({ id = '', name = id }) => [id, name])}
              />
            )}
            <PlaceSelect key={target} wardId={target} rows={target === wardId ? rows : []} />
          </Form>
          <hr />
          <div className="actions">
            <Form
              isPrimary={false}
              submit={onLeave ? text.back : text.leave}
              onSubmit={() => setLeave(encounterId, !onLeave).then(onClose)}
            />
            <button onClick={() => setDischarging(true)}>{text.discharge}…</button>
          </div>
        </>
      )}
    </Dialog>
  );
}
