import { useState } from 'react';
import type { ReactNode } from 'react';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { queries } from '../api/queries.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, textIn } from '../ui/form.js';
import { Notice, Problem } from '../ui/problem.js';
import { coverageOf, useBlocks } from './block-list.js';
import type { Block } from './block-list.js';

type Kind = Schemas['AccessRequest']['kind'];

interface Props {
  patientId: string;
  onClose: () => void;
}

/** It first shows which units have blocked data, and then opens only those that the clinician picks. */
export function AccessDialog({ patientId, onClose }: Props): ReactNode {
  const text = useText();
  const { data, error } = useBlocks(patientId);
  return (
    <Dialog title={text.openRecord} onClose={onClose}>
      <Problem error={error} />
      {data ? (
        <AccessForm patientId={patientId} blocks={data.filter(({ lifted }) => !lifted)} onClose={onClose} />
      ) : (
        !error && <p className="quiet">{text.loading}</p>
      )}
    </Dialog>
  );
}

function AccessForm({ patientId, blocks, onClose }: Props & { blocks: Block[] }): ReactNode {
  const text = useText();
  // Nothing is picked beforehand, since the log records the ground as the clinician's own statement.
  const [picked, setPicked] = useState<Kind>();
  const kind = (blocks.length > 0 ? picked : 'active-choice') as Kind;
  const opensBlocks = kind !== 'active-choice';
  const unitNames = new Map(blocks.map(({ careUnit, careUnitName }) => [careUnit, careUnitName]));

  async function open(form: FormData): Promise<void> {
    const careUnits = opensBlocks ? (form.getAll('careUnits') as string[]) : undefined;
    if (careUnits?.length === 0) throw new Notice(text.pickUnit, 'careUnits');
    const body = { kind, careUnits, reason: textIn(form, 'reason') };
    await dataOf(api.POST('/api/v1/patients/{id}/access', { ...byId(patientId), body, signal: patience() }));
    onClose();
    await queries.invalidateQueries({
      predicate: ({ queryKey: [what] }) => what === 'patient' || what === 'person',
    });
  }

  return (
    <Form keepAs={`access ${patientId}`} className="opening stack" submit={text.open} onSubmit={open}>
      {blocks.length > 0 ? (
        <>
          <fieldset disabled={!opensBlocks}>
            <legend>{text.blockedUnits}</legend>
            {[...unitNames].map(([hsaId, name]) => (
              <label key={hsaId} className="check">
                <input type="checkbox" name="careUnits" value={hsaId} />
                <span>
                  <bdi>{name}</bdi>
                  {blocks.map(
                    (block) =>
                      block.careUnit === hsaId && <small key={block.id}>{coverageOf(block, text)}</small>,
                  )}
                </span>
              </label>
            ))}
          </fieldset>
          <fieldset>
            <legend>{text.ground}</legend>
            {(Object.keys(text.openingKinds) as Kind[]).map((each) => (
              <label key={each} className="check">
                <input type="radio" name="kind" required onChange={() => setPicked(each)} />
                <span>
                  {text.openingKinds[each].name}
                  <small>{text.openingKinds[each].when}</small>
                </span>
              </label>
            ))}
          </fieldset>
        </>
      ) : (
        <p>{text.activeChoice}</p>
      )}
      <Field label={text.reason} name="reason" required maxLength={1000} />
      <p className="quiet">{text.openingIsLogged}</p>
    </Form>
  );
}
