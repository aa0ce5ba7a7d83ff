import type { ReactNode } from 'react';
import { useText } from '../../text/language.js';
import { Dialog } from '../../ui/dialog.js';
import { Field, Form, textIn } from '../../ui/form.js';

/** Takes an identity number, scanned or typed. `onNumber` may throw a Notice, which keeps the dialog open. */
export function NumberDialog({
  title,
  submit,
  onNumber,
  onClose,
}: {
  title: string;
  submit: string;
  onNumber: (code: string) => Promise<void>;
  onClose: () => void;
}): ReactNode {
  const text = useText();
  async function read(form: FormData): Promise<void> {
    await onNumber(textIn(form, 'number'));
    onClose();
  }
  return (
    <Dialog title={title} onClose={onClose}>
      <Form submit={submit} onSubmit={read}>
        <p className="quiet">{text.scanOrType}</p>
        <Field label={text.identityNumber} name="number" required data-first />
      </Form>
    </Dialog>
  );
}
