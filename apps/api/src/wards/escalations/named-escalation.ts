import type { PatientHistory } from '../../patients/patient-history.js';
import { nameOfPlace, ongoingAmong } from '../../patients/stay.js';
import { placeLabelsOf } from '../board/place-labels.js';
import type { Escalation, NamedEscalation } from './escalation.dto.js';

/** How long a closed escalation still concerns those who are on duty. */
export const shiftMs = 12 * 60 * 60_000;

export function namedEscalationOf(
  escalation: Escalation,
  { person, isProtected, stays }: PatientHistory,
): NamedEscalation {
  const place = ongoingAmong(stays)?.place;
  return {
    ...escalation,
    name: person.name,
    identityNumber: person.identityNumber,
    protected: isProtected,
    ward: place?.ward ?? null,
    room: place?.room ?? null,
    bed: place?.bed ?? null,
    place: placeLabelsOf(nameOfPlace(place)),
  };
}
