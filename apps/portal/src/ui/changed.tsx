import type { ReactNode } from 'react';
import { useText } from '../text/language.js';

/** Says how what a dialog showed has changed. Its actions are to be inert until this has been read. */
export function Changed({
  heading,
  changes,
  onRead,
}: {
  heading: string;
  changes: string[];
  onRead: () => void;
}): ReactNode {
  const text = useText();
  return (
    <div ref={bringIntoView} className="changed" role="alert">
      <strong>{heading}</strong>
      <ul>
        {changes.map((change) => (
          <li key={change}>{change}</li>
        ))}
      </ul>
      <button onClick={onRead}>{text.haveRead}</button>
    </div>
  );
}

/** On a phone the notice may be above what is in view, and the button would then seem broken. */
function bringIntoView(notice: HTMLElement | null): void {
  notice?.scrollIntoView({ block: 'nearest' });
}
