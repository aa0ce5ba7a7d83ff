import type { Encounter } from 'fhir/r4.js';
import { currentLocations, idIn, isInpatient, isOngoing } from '#fhir-mapping';
import type { StayReport, StaysService } from '../../../patients/stays.service.js';
import type { Stored } from '../../../record/store/stored.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';

/** Tells the record of these encounters. Discharges go first, so that a transfer never has two ongoing stays. */
export async function recordStays(
  encounters: Stored<Encounter>[],
  stays: StaysService,
  work: UnitOfWork,
): Promise<void> {
  const reports = encounters.filter(({ resource }) => isInpatient(resource)).map(reportOf);
  const isEnded = ({ status }: StayReport): number => Number(status === 'ended');
  for (const report of reports.sort(
    (a, b) => isEnded(b) - isEnded(a) || a.patientId.localeCompare(b.patientId),
  ))
    await stays.recordStay(work, report);
}

function reportOf({ id, patientId, careUnit, resource }: Stored<Encounter>): StayReport {
  const completed = (resource.location ?? []).filter(({ status }) => status === 'completed');
  return {
    encounterId: id,
    patientId: patientId ?? '',
    careUnit,
    status: !isOngoing(resource) ? 'ended' : resource.status === 'onleave' ? 'on-leave' : 'present',
    start: resource.period?.start,
    end: resource.period?.end,
    locationIds: currentLocations(resource).flatMap((each) => idIn(each) ?? []),
    pastLocationIds: completed.flatMap(({ location }) => idIn(location) ?? []),
  };
}
