import type { ReactNode } from 'react';
import type { Person } from '#fhir-mapping';
import { identityNumber } from '../text/format.js';

export function Identity({ person }: { person: Person }): ReactNode {
  return (
    <>
      <bdi>{person.name}</bdi> <span className="number">{identityNumber(person.identityNumber)}</span>
    </>
  );
}
