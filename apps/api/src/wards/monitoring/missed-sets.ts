import { Injectable } from '@nestjs/common';
import { ongoingAmong } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { QualityRepository } from '../board/quality.repository.js';
import type { MonitoringState } from './monitoring.service.js';

/** What was late stays late in the quality figures, also when something other than a set ends the wait. */
@Injectable()
export class MissedSets {
  constructor(
    private readonly quality: QualityRepository,
    private readonly clock: Clock,
  ) {}

  /**
   * For a change that has moved the due time to `dueAt`, or has stopped the monitoring. A discharge gives the stay
   * that it ended, and the time that it states.
   */
  async count(
    work: UnitOfWork,
    { patient, storedDueAt }: MonitoringState,
    dueAt: number | undefined,
    stay = ongoingAmong(patient.stays),
    changedAt = this.clock.now(),
  ): Promise<void> {
    if (dueAt === storedDueAt) return;
    const isOverdue = dueAt !== undefined && dueAt <= this.clock.now();
    // When the change is undone, the set is overdue on the board again, and must not count twice.
    if (isOverdue) await this.quality.forgetMissed(work, patient.patientId, dueAt);

    const [locationId] = stay?.place.locationIds ?? [];
    if (!isOverdue && storedDueAt !== undefined && storedDueAt < changedAt && locationId)
      await this.quality.recordMissed(work, patient.patientId, storedDueAt, locationId);
  }
}
