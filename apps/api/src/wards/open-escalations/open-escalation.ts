// What the list of open escalations shows, in which order, and to whom. It is pure.
import type { PatientHistory } from '../../patients/patient-history.js';
import { nameOfPlace } from '../../patients/stay.js';
import type { Place } from '../../patients/stay.js';
import { placeLabelsOf } from '../board/place-labels.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { pointsOfAll, rankOf } from '../rules/risk-state.js';
import type { RiskState } from '../rules/risk-state.js';
import { worstOf } from '../rules/standing.js';
import type { OpenEscalation } from './open-escalation.dto.js';

export function openEscalationOf(
  escalation: Escalation,
  {
    patientId,
    person: { name, identityNumber },
    isProtected,
  }: Pick<PatientHistory, 'patientId' | 'person' | 'isProtected'>,
  { findings }: Pick<RiskState, 'findings'>,
  place?: Place | null,
): OpenEscalation {
  return {
    ...escalation,
    // One from before a merge is stored under the old id.
    patientId,
    name,
    identityNumber,
    protected: isProtected,
    wardId: place?.wardId ?? null,
    ward: place?.ward ?? null,
    room: place?.room ?? null,
    bed: place?.bed ?? null,
    place: placeLabelsOf(nameOfPlace(place)),
    score: worstOf(findings.filter(({ isComplete }) => isComplete))?.points ?? null,
    minimumScore: pointsOfAll(findings),
  };
}

const pointsOf = ({ minimumScore, highestPoints }: OpenEscalation): number =>
  Math.max(minimumScore, highestPoints);

/** By urgency. Then the unanswered come first, then those with the most points, and then the oldest. */
export function mostUrgentFirst(a: OpenEscalation, b: OpenEscalation): number {
  return (
    rankOf(b.urgency) - rankOf(a.urgency) ||
    Number(!!b.scoreLevel?.isEmergency) - Number(!!a.scoreLevel?.isEmergency) ||
    Number(b.status === 'open') - Number(a.status === 'open') ||
    pointsOf(b) - pointsOf(a) ||
    Date.parse(a.openedAt) - Date.parse(b.openedAt) ||
    a.id.localeCompare(b.id)
  );
}

/** Whose list an escalation is on, besides the responders’. */
export interface Keepers {
  /** The ids of the care units where the patient is. */
  careUnitIds: string[];
  /** The HSA-id of the care unit that recorded it. It counts only while the patient is at no care unit. */
  recordedBy: string | null;
}

export interface Reader {
  isResponder: boolean;
  careUnitId: string;
  /** The same care unit’s HSA-id, in upper case. */
  careUnit: string;
}

export function isListedFor(reader: Reader, { careUnitIds, recordedBy }: Keepers): boolean {
  if (reader.isResponder) return true;
  return careUnitIds.length > 0 ? careUnitIds.includes(reader.careUnitId) : recordedBy === reader.careUnit;
}
