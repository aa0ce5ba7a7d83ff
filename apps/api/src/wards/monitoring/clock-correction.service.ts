import { Injectable, Logger } from '@nestjs/common';
import type { AuditEntry } from '../../audit/audit-record.js';
import type { PatientHistory } from '../../patients/patient-history.js';
import { ClockSetBack } from '../../patients/patient.events.js';
import { longestGapMs } from '../../patients/stay.js';
import { afterClockSetBack } from '../../platform/after-clock-set-back.js';
import { Clock } from '../../platform/clock.js';
import { Jobs } from '../../platform/jobs.js';
import { RecordEvents } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { correctedTimeline } from '../rules/clock-correction.js';
import { MonitoringService } from './monitoring.service.js';
import { PatientTasks } from './patient-tasks.js';
import { TimelineRepository } from './timeline.repository.js';

const correcting: AuditEntry = { action: 'update', resource: 'board' };

/** Moves a patient's times out of the future, where they would hide the next set and stall the timers. */
@Injectable()
export class ClockCorrectionService {
  private readonly logger = new Logger(ClockCorrectionService.name);

  constructor(
    private readonly timelines: TimelineRepository,
    private readonly monitoring: MonitoringService,
    private readonly patientTasks: PatientTasks,
    private readonly clock: Clock,
    events: RecordEvents,
    jobs: Jobs,
  ) {
    events.on(ClockSetBack, 'wards', ({ patient }, work) => this.correct(work, patient));
    jobs.add({
      name: 'Correcting times after the clock was set back',
      everyMs: 1000,
      run: afterClockSetBack(clock, () => this.correctAll()),
    });
  }

  private async correctAll(): Promise<number> {
    await this.timelines.forgetOverdueAfter(this.clock.date());
    const patients = await this.timelines.patientsChangedAfter(this.clock.now());
    if (patients.length > 0)
      this.logger.warn('The clock has been set back, so times in the future are being corrected', {
        patients: patients.length,
      });
    // Taking a patient's lock is what publishes `ClockSetBack`, so the task has nothing more to do.
    await this.patientTasks.forEachLockedPatient(patients, correcting, () => Promise.resolve());
    return patients.length;
  }

  private async correct(work: UnitOfWork, patient: PatientHistory): Promise<void> {
    const now = this.clock.now();
    const setsSince = Math.min(this.monitoring.earliestThatMayCount(patient), now - longestGapMs);
    const before = await this.timelines.load(work, patient, setsSince);
    const after = correctedTimeline(before, this.monitoring.rules, now);
    await this.timelines.save(work, patient, before, after);
    const seconds = Math.round(((patient.changedAt ?? now) - now) / 1000);
    work.audit({ ...correcting, detail: `Corrected times that were up to ${seconds} s ahead of the clock` }, [
      patient,
    ]);

    const { stays, plans, setsDoubtedAt } = after;
    const planTimes = { ...patient.planTimes };
    for (const [index, { id, setAt }] of plans.entries())
      if (setAt !== before.plans[index]?.setAt) planTimes[id] = setAt;
    const state = await this.monitoring.loadAfresh(work, {
      ...patient,
      stays,
      plans,
      planTimes,
      setsDoubtedAt,
    });
    await this.monitoring.publish(work, state, 'stay');
  }
}
