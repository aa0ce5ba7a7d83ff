import { BellRing, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { useStore } from '../store.js';
import { useText } from '../text/language.js';
import { openDialogs } from '../ui/dialog.js';
import type { Alarm, NewAlarms } from './new-alarms.js';
import { UrgencyWord } from './urgency.js';

export interface PlacedAlarm {
  alarm: Alarm;
  place: string;
  show: () => void;
}

/**
 * The most urgent of `alarms` that has not been dismissed. It lies over the page, so that nothing moves under a
 * finger, and names nobody, since it may show at another patient's bedside.
 */
export function AlarmBar({ alarms, newAlarms }: { alarms: PlacedAlarm[]; newAlarms: NewAlarms }): ReactNode {
  const text = useText();
  const dialog = useStore(openDialogs).at(-1);
  const [first, ...others] = alarms.filter(({ alarm }) => !newAlarms.isDismissed(alarm));
  if (!first) return null;

  const { alarm, place, show } = first;
  const bar = (
    <div ref={keepRoom} className={`alarm-bar urgency-${alarm.urgency}`} role="alert">
      <BellRing />
      <p>
        <strong>{place}</strong>{' '}
        <span>
          {newAlarms.isNew(alarm) && alarm.level === 1 ? text.newEscalation : text.waitingEscalation}:{' '}
          <UrgencyWord of={alarm} /> {others.length > 0 && text.andOthers(others.length)}
        </span>
      </p>
      <button type="button" onClick={show}>
        {text.show}
      </button>
      <button
        type="button"
        className="quiet icon"
        aria-label={text.dismiss}
        onClick={() => newAlarms.dismiss(alarm)}
      >
        <X />
      </button>
    </div>
  );
  return dialog ? createPortal(bar, dialog) : bar;
}

/** Tells the style sheets how tall the bar is, so that it never covers the name of the patient on the page. */
function keepRoom(bar: HTMLDivElement): () => void {
  const { style } = document.documentElement;
  const observer = new ResizeObserver(() => style.setProperty('--alarm-bar', `${bar.offsetHeight}px`));
  observer.observe(bar);
  return () => {
    observer.disconnect();
    style.removeProperty('--alarm-bar');
  };
}
