import type { ReactNode } from 'react';
import { recent } from '../text/format.js';
import { useText } from '../text/language.js';

/** Over a list that is watched from afar it is large, and stays in view. */
export function ConnectionLost({ since, isLarge }: { since?: number; isLarge: boolean }): ReactNode {
  const text = useText();
  return (
    since && (
      <p className={isLarge ? 'alarm lost' : 'alarm'} role="alert">
        {text.lost(recent(since))}
      </p>
    )
  );
}
