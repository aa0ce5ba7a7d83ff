import type { ReactNode } from 'react';
import { labelOf, unitOf } from '#scoring';
import type { MeasuredValue, RuleSet } from '#scoring';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';
import { shown } from '../text/measurements.js';
import { Dialog } from '../ui/dialog.js';
import { isSecondTap } from '../ui/use-once.js';
import type { Doubt } from './doubts.js';
import type { EarlierValue } from './earlier.js';

export interface Doubted {
  type: string;
  value: MeasuredValue;
  doubt: Doubt;
  before?: EarlierValue;
}

/** The focus is on Change, so that one Enter too many confirms nothing. */
export function DoubtDialog({
  doubted,
  ruleSet,
  onConfirm,
  onChange,
}: {
  doubted: Doubted[];
  ruleSet: RuleSet;
  onConfirm: () => void;
  onChange: () => void;
}): ReactNode {
  const text = useText();
  return (
    <Dialog title={text.isItRight(doubted.length)} onClose={onChange}>
      {doubted.map(({ type, value, doubt, before }) => (
        <p key={type} className="doubted notice warning">
          <span>
            {labelOf(type, text.language, ruleSet)} <strong>{shown(type, value, text, ruleSet)}</strong>{' '}
            {unitOf(type, ruleSet)}
          </span>{' '}
          <span>
            {text.doubts[doubt]}.{' '}
            {before && text.valueBefore(shown(type, before.value, text, ruleSet), recent(before.measuredAt))}
          </span>
        </p>
      ))}
      <div className="actions">
        <button className="primary" onClick={(event) => !isSecondTap(event) && onConfirm()}>
          {text.confirmAndSave}
        </button>
        <button data-first onClick={onChange}>
          {text.change}
        </button>
      </div>
    </Dialog>
  );
}
