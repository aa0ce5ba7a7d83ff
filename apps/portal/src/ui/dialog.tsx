import { X } from 'lucide-react';
import { useEffect, useId, useRef } from 'react';
import type { ReactNode } from 'react';
import { createStore } from '../store.js';
import { useText } from '../text/language.js';

/** The topmost is last. Nothing outside it can be tapped or is read aloud. */
export const openDialogs = createStore<HTMLDialogElement[]>([]);

export function Dialog({
  title,
  onClose,
  children,
}: {
  title: ReactNode;
  onClose: () => void;
  children: ReactNode;
}): ReactNode {
  const text = useText();
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useEffect(() => {
    const element = dialog.current as HTMLDialogElement;
    element.showModal();
    element.querySelector<HTMLElement>('[data-first]')?.focus();
    openDialogs.set([...openDialogs.get(), element]);
    return () => openDialogs.set(openDialogs.get().filter((each) => each !== element));
  }, []);
  return (
    <dialog
      ref={dialog}
      aria-labelledby={titleId}
      // React also passes on the closing of a dialog that was opened from this one.
      onClose={({ target }) => target === dialog.current && onClose()}
    >
      <div className="heading">
        <h2 id={titleId}>{title}</h2>
        <button
          className="quiet icon"
          aria-label={text.done}
          title={text.done}
          onClick={() => dialog.current?.close()}
        >
          <X />
        </button>
      </div>
      <div className="stack">{children}</div>
    </dialog>
  );
}
