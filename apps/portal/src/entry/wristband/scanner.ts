// A wristband scanner acts as a keyboard: it types the identity number wherever the focus is, and ends with Enter.
// A nurse without a scanner does the same, with pauses.
import { useEffect, useEffectEvent } from 'react';
import { isIdentityNumber } from './numbers.js';

const pauseMs = 500;

/** Keys that came with no pause between them, and what the form held before the first. */
interface Burst<Before> {
  keys: string;
  before?: Before;
}

/** No vital sign has eight digits. */
const isLong = (keys: string): boolean => keys.replace(/\D/g, '').length >= 8;

/** The end of what was typed, if that is a wristband's number. A vital sign may stand before it in the same field. */
function scanIn<Before>(bursts: Burst<Before>[], target: EventTarget | null): Burst<Before> | undefined {
  const field =
    target instanceof Element
      ? target.closest<HTMLInputElement>('input:not([type=radio], [type=checkbox]), textarea')
      : null;
  // Other forms read their own fields.
  if (field && !field.closest('.entry')) return undefined;
  const endings = bursts.map(({ before }, place) => ({
    before,
    keys: bursts.slice(place).reduce((all, { keys }) => all + keys, ''),
  }));
  const last = endings.at(-1);
  // In a note, digits may be a telephone number, and a number that is typed by hand belongs to the note.
  if (field?.name === 'note') return last && isIdentityNumber(last.keys) ? last : undefined;
  if (field && !isLong(field.value)) return last && isLong(last.keys) ? last : undefined;
  // The longest comes first, since the last ten of twelve digits may be somebody of another century.
  return endings.find(({ keys }) => isIdentityNumber(keys)) ?? endings.findLast(({ keys }) => isLong(keys));
}

/** `snapshot` is taken before each key that may be a number's first, so that a form can take back what the scan typed. */
export function useScanner<Before = undefined>(
  onScan: (code: string, before?: Before) => void,
  snapshot?: () => Before,
): void {
  const scan = useEffectEvent(onScan);
  const takeSnapshot = useEffectEvent(() => snapshot?.());
  useEffect(() => {
    let bursts: Burst<Before>[] = [];
    let previous: Pick<KeyboardEvent, 'timeStamp' | 'target'> = { timeStamp: -Infinity, target: null };
    const forget = (): void => void (bursts = []);

    function listen(event: KeyboardEvent): void {
      const { key, timeStamp, target } = event;
      if (key === 'Shift') return;
      const hasPaused = timeStamp - previous.timeStamp > pauseMs;
      if (hasPaused && target !== previous.target) forget();
      previous = { timeStamp, target };

      const last = bursts.at(-1);
      if (/^\S$/.test(key)) {
        if (last && !hasPaused) last.keys += key;
        else bursts.push({ keys: key, before: takeSnapshot() });
      } else if (key === ' ') {
        // A number may be typed in groups, so a space counts as a pause.
        previous = { timeStamp: -Infinity, target };
      } else if (key === 'Backspace' && last) {
        last.keys = last.keys.slice(0, -1);
        if (last.keys === '') bursts.pop();
      } else {
        const found = (key === 'Enter' || key === 'Tab') && scanIn(bursts, target);
        forget();
        if (!found) return;
        // The scanner's Enter would otherwise press whichever button has the focus, and that may be Save.
        event.preventDefault();
        event.stopPropagation();
        scan(found.keys, found.before);
      }
    }
    addEventListener('keydown', listen, true);
    addEventListener('pointerdown', forget, true);
    return () => {
      removeEventListener('keydown', listen, true);
      removeEventListener('pointerdown', forget, true);
    };
  }, []);
}
