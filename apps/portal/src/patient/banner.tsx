import { ArrowLeft } from 'lucide-react';
import { useEffect, useRef } from 'react';
import type { ReactNode } from 'react';
import { birthDateIn, personalIdentifiersFor } from '#fhir-mapping';
import type { Row } from '../board/live-board.js';
import { placeOf } from '../board/place.js';
import { links } from '../route.js';
import { useText } from '../text/language.js';
import { Identity } from '../ui/identity.js';
import type { Identified } from '../ui/identity.js';
import { ageOf } from './age.js';

export interface PatientPageProps {
  wardId: string;
  patientId: string;
  /** The ward's board, which is empty until it has been read. */
  rows: Row[];
  /** Once it has been, a patient without a row is not on the ward. */
  isBoardRead?: boolean;
}

/** As much as the board knows of a patient. */
export function personIn(row: Row): Identified {
  const [number] = personalIdentifiersFor(row.identityNumber ?? '', new Date().getFullYear());
  return {
    name: row.name,
    identityNumber: row.identityNumber,
    birthDate: number && birthDateIn(number),
    protected: row.protected,
  };
}

/** Who the page is about. It stays in view however far the page is scrolled. */
export function Banner({
  wardId,
  person,
  row,
  children,
}: {
  wardId: string;
  person: Identified;
  row?: Row;
  children: ReactNode;
}): ReactNode {
  const text = useText();
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    if (document.activeElement === document.body) heading.current?.focus({ preventScroll: true });
  }, []);
  const months = ageOf(person);
  const age =
    months !== undefined && (months < 24 ? text.monthsOld(months) : text.yearsOld(Math.floor(months / 12)));
  return (
    <div className="banner">
      <a className="button quiet icon" href={links.board(wardId)} aria-label={text.board} title={text.board}>
        <ArrowLeft />
      </a>
      <div className="banner-who">
        <h1 ref={heading} tabIndex={-1}>
          <Identity person={person} />
        </h1>
        <p>{[row && placeOf(row), age].filter(Boolean).join(' · ')}</p>
      </div>
      <div className="actions">{children}</div>
    </div>
  );
}
