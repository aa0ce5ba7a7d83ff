import { useLayoutEffect, useRef } from 'react';
import type { RefObject } from 'react';
import { newIdempotencyKey } from '../api/client.js';
import { keep, readKept } from './use-kept.js';

interface Remembered {
  key: string;
  /** By the name of the field. */
  typed: Record<string, string>;
}

export interface FormMemory {
  /** The form's idempotency key, which is the same from its opening until it has been saved. */
  key: () => string;
  noteInput: (control: EventTarget) => void;
  forget: () => void;
}

const blank = (): Remembered => ({ key: newIdempotencyKey(), typed: {} });

/** A tick is a statement of the user's, so it is never made for her. */
const isTextField = (control: unknown): control is HTMLInputElement | HTMLTextAreaElement =>
  control instanceof HTMLTextAreaElement ||
  (control instanceof HTMLInputElement && !['checkbox', 'radio', 'file', 'password'].includes(control.type));

/** With `keepAs`, the key and the typed text come back when the form does, unless the user closed its dialog. */
export function useFormMemory(form: RefObject<HTMLFormElement | null>, keepAs?: string): FormMemory {
  const remembered = useRef(blank());
  const name = keepAs && `form ${keepAs}`;

  useLayoutEffect(() => {
    if (!name) return;
    remembered.current = (readKept(name) as Remembered | undefined) ?? blank();
    for (const [field, text] of Object.entries(remembered.current.typed)) {
      const control = form.current?.elements.namedItem(field);
      if (isTextField(control)) control.value = text;
    }
    // React's own listener takes the form away, so this one must come before it.
    const dialog = form.current?.closest('dialog');
    const discard = (): void => keep(name, undefined);
    const onClose = ({ target }: Event): void => (target === dialog ? discard() : undefined);
    addEventListener('close', onClose, true);
    return () => removeEventListener('close', onClose, true);
  }, [form, name]);

  return {
    key: () => remembered.current.key,
    noteInput(control) {
      if (!name || !isTextField(control) || !control.name) return;
      remembered.current.typed[control.name] = control.value;
      keep(name, remembered.current);
    },
    forget() {
      remembered.current = blank();
      if (name) keep(name, undefined);
    },
  };
}
