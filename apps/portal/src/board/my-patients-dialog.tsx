import type { ReactNode } from 'react';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Form } from '../ui/form.js';
import { inBedOrder } from './bed-order.js';
import type { Row } from './live-board.js';
import { placeOf } from './place.js';

export function MyPatientsDialog({
  rows,
  chosen,
  onChoose,
  onClose,
}: {
  rows: Row[];
  chosen: string[];
  onChoose: (encounterIds: string[]) => void;
  onClose: () => void;
}): ReactNode {
  const text = useText();
  function save(form: FormData): Promise<void> {
    onChoose(form.getAll('stay') as string[]);
    onClose();
    return Promise.resolve();
  }
  return (
    <Dialog title={text.myPatients} onClose={onClose}>
      <Form submit={text.save} onSubmit={save}>
        <p className="quiet">{text.myPatientsHelp}</p>
        <div className="patient-picker">
          {inBedOrder(rows).map((row) => (
            <label key={row.encounterId} className="check">
              <input
                type="checkbox"
                name="stay"
                value={row.encounterId}
                defaultChecked={chosen.includes(row.encounterId)}
              />
              <b>{placeOf(row) || '–'}</b> <bdi>{row.protected ? text.protectedIdentity : row.name}</bdi>
            </label>
          ))}
        </div>
      </Form>
    </Dialog>
  );
}
