import { useEffect, useState } from 'react';
import type { ReactNode } from 'react';
import { useText } from '../text/language.js';
import type { Row } from './live-board.js';

/** Nobody scrolls a wall screen, so it says what did not fit. */
export function BelowFold({ rows }: { rows: Row[] }): ReactNode {
  const text = useText();
  const [shown, setShown] = useState(Infinity);
  useEffect(() => {
    const elements = [...document.querySelectorAll('.board tbody tr')];
    const measure = (): void =>
      setShown(elements.filter((element) => element.getBoundingClientRect().bottom <= innerHeight).length);
    const observer = new IntersectionObserver(measure, { threshold: 1 });
    for (const element of elements) observer.observe(element);
    return () => observer.disconnect();
  }, [rows]);

  const hidden = rows.slice(shown);
  return (
    hidden.length > 0 && (
      <p className="below-fold">
        {text.below(hidden.length, hidden.filter(({ overdue }) => overdue).length)}
      </p>
    )
  );
}
