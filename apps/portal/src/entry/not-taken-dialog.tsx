import type { ReactNode } from 'react';
import { useText } from '../text/language.js';
import { Dialog } from '../ui/dialog.js';
import { isSecondTap } from '../ui/use-once.js';
import type { MissingReason } from './draft.js';

const reasons: MissingReason[] = ['skipped', 'refused', 'no-equipment', 'unobtainable'];

/** Asks why values are missing. One tap answers for all of them. */
export function NotTakenDialog({
  title,
  explanation,
  maySkip,
  onReason,
  onClose,
}: {
  title: string;
  explanation?: string;
  /** Whether the chart lets all of these values be left out when there is no concern. */
  maySkip: boolean;
  onReason: (reason: MissingReason) => void;
  onClose: () => void;
}): ReactNode {
  const text = useText();
  return (
    <Dialog title={title} onClose={onClose}>
      {explanation && <p>{explanation}</p>}
      <div className="reasons">
        {reasons
          .filter((reason) => maySkip || reason !== 'skipped')
          .map((reason) => (
            <button key={reason} onClick={(event) => !isSecondTap(event) && onReason(reason)}>
              {text.missingReasons[reason]} <small>{text.missingEffects[reason]}</small>
            </button>
          ))}
      </div>
    </Dialog>
  );
}
