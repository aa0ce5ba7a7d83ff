import { Injectable } from '@nestjs/common';
import type { Clinician } from '../../auth/actor.js';
import { locationsBelow, permitLocations } from '../../directory/locations.js';
import { StaffDirectory } from '../../directory/staff-directory.js';
import { ongoingAmong } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { WorkRunner } from '../../record/work-runner.js';
import { PatientReader } from '../reader/patient-reader.js';
import type { ClosedEscalations, NamedEscalation } from './escalation.dto.js';
import { EscalationRepository } from './escalation.repository.js';
import { namedEscalationOf, shiftMs } from './named-escalation.js';

const longestOpenMs = 90 * 24 * 60 * 60_000;

/** What has left a ward's board during the last shift. */
@Injectable()
export class ClosedEscalationsService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly staff: StaffDirectory,
    private readonly reader: PatientReader,
    private readonly escalations: EscalationRepository,
    private readonly clock: Clock,
  ) {}

  async list(clinician: Clinician, wardId: string): Promise<ClosedEscalations> {
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    return this.runner.readSnapshot(clinician, async (work) => {
      await permitLocations([wardId], work, careUnitId);
      const below = await locationsBelow(work.store, [wardId], careUnitId);
      const closed = await this.escalations.closedAt(work, wardId, [wardId, ...below.map(({ id }) => id)], {
        openedSince: new Date(this.clock.now() - longestOpenMs),
        closedSince: new Date(this.clock.now() - shiftMs),
      });

      const items: NamedEscalation[] = [];
      for (const escalation of closed) {
        const view = await this.reader.read(work, escalation.patientId);
        const { visible } = await this.reader.escalation(work, view, escalation);
        if (!visible) continue;
        const { patient } = view;
        const item = namedEscalationOf(visible, patient);
        // Where a patient has gone since is not this ward's to know.
        const isHere = ongoingAmong(patient.stays)?.place.locationIds.includes(wardId);
        items.push({ ...item, patientId: patient.patientId, ...(!isHere && { ward: null, bed: null }) });
      }
      work.audit({ action: 'search', resource: `wards/${wardId}/closed-escalations` }, items);
      return { items, withheld: items.length < closed.length };
    });
  }
}
