// What a live list says of itself.
import { ArrowDownUp } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Live } from '../api/live.js';
import { clock } from '../text/format.js';
import { useText } from '../text/language.js';
import { useNow } from './use-now.js';

/** The time shows that the page itself has not frozen. */
export function LiveMark({ live: { data, lostSince, problems } }: { live: Live<unknown> }): ReactNode {
  const text = useText();
  const now = useNow();
  const isLive = data && !lostSince && !problems?.includes('cannot-update-boards');
  // It keeps its room when it is hidden, so that the list below does not move.
  return (
    <span className={isLive ? 'live' : 'live off'}>
      {text.live} {clock(now)}
    </span>
  );
}

export function OrderHeld({ onRelease }: { onRelease: () => void }): ReactNode {
  const text = useText();
  return (
    <button className="order-held" onClick={onRelease}>
      <ArrowDownUp />
      {text.orderHeld}
    </button>
  );
}
