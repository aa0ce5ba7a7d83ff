import { useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { api, byId, dataOf, patience } from '../api/client.js';
import type { Schemas } from '../api/client.js';
import { queries } from '../api/queries.js';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { Field, Form, Select, textIn } from '../ui/form.js';
import { Notice, Problem } from '../ui/problem.js';

type Kind = Schemas['AccessRequest']['kind'];

interface Props {
  patientId: string;
  onClose: () => void;
}

/** It first shows which units have blocked data, and then opens only those that the clinician picks. */
export function AccessDialog({ patientId, onClose }: Props): ReactNode {
  const text = useText();
  const { data, error } = useQuery({
    queryKey: ['blocks', patientId],
    gcTime: 0,
    queryFn: () =>
      dataOf(api.GET('/api/v1/patients/{id}/blocks', { ...byId(patientId), signal: patience() })),
  });
  const inForce = data?.items.filter(({ lifted }) => !lifted);
  return (
    <Dialog title={text.openRecord} onClose={onClose}>
      <Problem error={error} />
      {inForce ? (
        <AccessForm
          patientId={patientId}
          unitNames={new Map(inForce.map(({ careUnit, careUnitName }) => [careUnit, careUnitName]))}
          onClose={onClose}
        />
      ) : (
        !error && <p className="quiet">{text.loading}</p>
      )}
    </Dialog>
  );
}

function AccessForm({
  patientId,
  unitNames,
  onClose,
}: Props & { unitNames: Map<string, string> }): ReactNode {
  const text = useText();
  // Nothing is picked beforehand, since the log records the ground as the clinician's own statement.
  const [picked, setPicked] = useState('');
  const kind = (unitNames.size > 0 ? picked : 'active-choice') as Kind;
  const opensBlocks = kind !== 'active-choice';

  async function open(form: FormData): Promise<void> {
    const careUnits = opensBlocks ? (form.getAll('careUnits') as string[]) : undefined;
    if (careUnits?.length === 0) throw new Notice(text.pickUnit);
    const body = { kind, careUnits, reason: textIn(form, 'reason') };
    await dataOf(api.POST('/api/v1/patients/{id}/access', { ...byId(patientId), body, signal: patience() }));
    onClose();
    await queries.invalidateQueries({
      predicate: ({ queryKey: [what] }) => what === 'patient' || what === 'person',
    });
  }

  return (
    <Form submit={text.open} onSubmit={open}>
      {unitNames.size > 0 ? (
        <>
          <fieldset className="blocked-units" disabled={!opensBlocks}>
            <legend>{text.blockedUnits}</legend>
            {[...unitNames].map(([hsaId, name]) => (
              <label key={hsaId}>
                <input type="checkbox" name="careUnits" value={hsaId} /> <bdi>{name}</bdi>
              </label>
            ))}
          </fieldset>
          <Select
            label={text.ground}
            required
            value={picked}
            onChange={({ target }) => setPicked(target.value)}
            options={[['', text.choose], ...Object.entries(text.openingKinds)]}
          />
        </>
      ) : (
        <p>{text.activeChoice}</p>
      )}
      <Field label={text.reason} name="reason" required maxLength={1000} />
      <p className="quiet">{text.openingIsLogged}</p>
    </Form>
  );
}
