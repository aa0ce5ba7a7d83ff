import { Lock, LockOpen, Plus } from 'lucide-react';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { useDirectory } from '../api/directory.js';
import { dateAndClock } from '../text/dates.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Empty } from '../ui/empty.js';
import { Field, Form, Select, textIn } from '../ui/form.js';
import { Loaded } from '../ui/loaded.js';
import { Notice } from '../ui/problem.js';
import { coverageOf, useBlocks } from './block-list.js';
import type { Block } from './block-list.js';

interface DialogProps {
  patientId: string;
  onDone: () => Promise<unknown>;
  onClose: () => void;
}

export function Blocks({ patientId }: { patientId: string }): ReactNode {
  const words = useText().officer;
  const query = useBlocks(patientId);
  const [open, setOpen] = useState<'new' | Block>();
  const onClose = (): void => setOpen(undefined);
  const dialog = { patientId, onClose, onDone: () => query.refetch().then(onClose) };
  return (
    <section className="card stack">
      <div className="heading">
        <h2>{words.blocks}</h2>
        <button className="primary" onClick={() => setOpen('new')}>
          <Plus />
          {words.newBlock}
        </button>
      </div>
      <Loaded query={query}>
        {(blocks) => (
          <>
            {blocks.every(({ lifted }) => lifted) && <Empty icon={LockOpen}>{words.noBlocks}</Empty>}
            <ul className="entries">
              {blocks
                .toSorted((a, b) => Number(!!a.lifted) - Number(!!b.lifted))
                .map((block) => (
                  <BlockRow key={block.id} block={block} onLift={() => setOpen(block)} />
                ))}
            </ul>
          </>
        )}
      </Loaded>
      {open === 'new' && <NewBlock {...dialog} />}
      {typeof open === 'object' && <Lifting {...dialog} block={open} />}
    </section>
  );
}

function BlockRow({ block, onLift }: { block: Block; onLift: () => void }): ReactNode {
  const text = useText();
  const words = text.officer;
  const { careUnitName, createdAt, createdBy, lifted } = block;
  const signed = (time: string, by?: Schemas['Author']): string =>
    [dateAndClock(time), by?.name ?? by?.id].filter(Boolean).join(', ');
  return (
    <li className={lifted ? 'ended' : undefined}>
      {lifted ? <LockOpen /> : <Lock />}
      <div>
        <strong>
          <bdi>{careUnitName}</bdi>
        </strong>{' '}
        <span className={lifted ? 'tag' : 'tag strong'}>{lifted ? words.lifted : words.inForce}</span>
        <p>{coverageOf(block, text)}</p>
        <p className="quiet">{words.setAt(signed(createdAt, createdBy))}</p>
        {lifted && <p className="quiet">{words.liftedAt(signed(lifted.at, lifted.by), lifted.reason)}</p>}
      </div>
      {!lifted && (
        <button aria-label={`${words.lift}: ${careUnitName}`} onClick={onLift}>
          {words.lift}
        </button>
      )}
    </li>
  );
}

function NewBlock({ patientId, onDone, onClose }: DialogProps): ReactNode {
  const text = useText();
  const words = text.officer;
  const units = useDirectory('care-units');

  async function block(form: FormData): Promise<void> {
    const [from, to] = [textIn(form, 'from'), textIn(form, 'to')];
    if (to && from > to) throw new Notice(text.backwards, 'to');
    const body = { careUnit: textIn(form, 'careUnit'), from: from || undefined, to: to || undefined };
    await dataOf(api.POST('/api/v1/patients/{id}/blocks', { ...byId(patientId), body, signal: patience() }));
    await onDone();
  }
  return (
    <Dialog title={words.newBlock} onClose={onClose}>
      <Loaded query={units}>
        {(names) => (
          <Form keepAs={`block ${patientId}`} submit={words.setBlock} onSubmit={block}>
            <Select
              label={words.unitToBlock}
              name="careUnit"
              required
              options={[['', text.choose], ...names]}
            />
            <div className="columns">
              <Field label={words.dataFrom} name="from" type="date" />
              <Field label={words.dataTo} name="to" type="date" />
            </div>
            <p className="quiet">{words.blockExplained}</p>
            <p className="notice">{words.beforeBlocking}</p>
          </Form>
        )}
      </Loaded>
    </Dialog>
  );
}

function Lifting({ patientId, block, onDone, onClose }: DialogProps & { block: Block }): ReactNode {
  const text = useText();
  const words = text.officer;

  async function lift(form: FormData): Promise<void> {
    await dataOf(
      api.POST('/api/v1/patients/{id}/blocks/{blockId}/lift', {
        params: { path: { id: patientId, blockId: block.id } },
        body: { reason: textIn(form, 'reason') },
        signal: patience(),
      }),
    );
    await onDone();
  }
  return (
    <Dialog title={`${words.liftBlock}: ${block.careUnitName}`} onClose={onClose}>
      <Form keepAs={`lift ${block.id}`} submit={words.liftBlock} onSubmit={lift}>
        <p>{words.liftExplained}</p>
        <Field label={text.reason} name="reason" required maxLength={1000} data-first />
      </Form>
    </Dialog>
  );
}
