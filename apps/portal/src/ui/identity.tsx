import type { ReactNode } from 'react';
import type { Person } from '#fhir-mapping';
import { identityNumber } from '../text/format.js';
import { useText } from '../text/language.js';

export type Identified = Person & { protected: boolean };

/** A protected identity is never printed. `isOnWall` keeps it off the screen too, for what passers-by may see. */
export function Identity({ person, isOnWall }: { person: Identified; isOnWall?: boolean }): ReactNode {
  const text = useText();
  const named = (
    <>
      <bdi>{person.name}</bdi> <span className="number">{identityNumber(person.identityNumber)}</span>
    </>
  );
  if (!person.protected) return named;
  if (isOnWall) return text.protectedIdentity;
  return (
    <>
      <span className="screen-only">{named}</span> <mark>{text.protectedIdentity}</mark>
    </>
  );
}
