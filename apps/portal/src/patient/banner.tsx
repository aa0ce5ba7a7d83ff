import { useEffect, useRef } from 'react';
import type { ReactNode } from 'react';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';

/** Who the page is about. It stays in view however far the page is scrolled. */
export function Banner({
  person,
  place,
  children,
}: {
  person: Identified;
  place?: string;
  children: ReactNode;
}): ReactNode {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    if (document.activeElement === document.body) heading.current?.focus({ preventScroll: true });
  }, []);
  return (
    <div className="banner">
      <h1 ref={heading} tabIndex={-1}>
        <Identity person={person} /> {place && <span className="number">· {place}</span>}
      </h1>
      <div className="actions">{children}</div>
    </div>
  );
}
