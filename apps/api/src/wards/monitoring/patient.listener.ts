import { Injectable } from '@nestjs/common';
import { AccessChanged, PersonChanged, StayChanged } from '../../patients/patient.events.js';
import { PatientRepository } from '../../patients/patient.repository.js';
import { PatientsService } from '../../patients/patients.service.js';
import { lastEndedAmong, longestGapMs, ongoingAmong } from '../../patients/stay.js';
import type { Stay } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { authorOf } from '../../record/author.js';
import { RecordEvents } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { EscalationRecorder } from '../escalations/escalation.recorder.js';
import { EscalationRepository } from '../escalations/escalation.repository.js';
import { closed, outcomes, reopened } from '../rules/escalation.js';
import { MissedSets } from './missed-sets.js';
import { MonitoringService } from './monitoring.service.js';
import type { MonitoringState } from './monitoring.service.js';

/** Keeps the board in step with who the patient is, and where. */
@Injectable()
export class PatientListener {
  constructor(
    private readonly monitoring: MonitoringService,
    private readonly patients: PatientsService,
    private readonly patientRepository: PatientRepository,
    private readonly escalations: EscalationRecorder,
    private readonly escalationRepository: EscalationRepository,
    private readonly missedSets: MissedSets,
    private readonly clock: Clock,
    events: RecordEvents,
  ) {
    events.on(PersonChanged, (event, work) => this.onPersonChanged(event, work));
    events.on(StayChanged, (event, work) => this.onStayChanged(event, work));
    events.on(AccessChanged, async ({ patient }, work) => {
      await monitoring.publish(work, await monitoring.load(work, patient), 'access');
    });
  }

  private async onPersonChanged({ patient }: PersonChanged, work: UnitOfWork): Promise<void> {
    const state = await this.monitoring.load(work, patient);
    // A new birth date may change which chart is the patient's own.
    state.evidence = await this.monitoring.weighHistory(work, patient);
    const stay = ongoingAmong(patient.stays);
    if (patient.isDeceased) await this.close(work, state, outcomes.died);
    // While a set is due the patient was not recorded as dead, so there is nothing to undo.
    else if (stay && state.storedDueAt === undefined) await this.reopen(work, state, stay.since);
    if (!stay) return;
    const { dueAt } = await this.monitoring.publish(work, state, 'stay');
    await this.missedSets.count(work, state, dueAt);
  }

  private async onStayChanged({ patient, staysBefore }: StayChanged, work: UnitOfWork): Promise<void> {
    const [before, stay] = [ongoingAmong(staysBefore), ongoingAmong(patient.stays)];
    const [bedBefore, bed] = [before?.place.bedId, stay?.place.bedId];
    const changedBeds = bed === bedBefore ? [] : [bedBefore, bed].filter((id) => typeof id === 'string');
    // Without the lock, two patients who are put in one bed at once would each find it empty.
    await work.transaction.lock(changedBeds.map((id) => `bed ${id}`));

    const state = await this.monitoring.load(work, patient);
    state.evidence = await this.monitoring.weighHistory(work, patient);
    if (stay && !before) await this.reopenAfterGap(work, state, stay, staysBefore);
    // No board would show the escalation any more.
    if (before && !stay) await this.close(work, state, outcomes.stayEnded);

    const type = before && !stay ? 'discharge' : stay && !before ? 'admission' : 'stay';
    const standing = await this.monitoring.publish(work, state, type, before?.place);
    const leftAt = (stay ? undefined : lastEndedAmong(patient.stays)?.end?.at) ?? this.clock.now();
    await this.missedSets.count(work, state, stay && standing.dueAt, before, leftAt);
    for (const bedId of changedBeds) await this.tellBedMate(work, bedId, patient.recordIds);
  }

  /** A transfer is often a discharge and an admission, and a discharge may be a slip. An escalation outlives both. */
  private async reopenAfterGap(
    work: UnitOfWork,
    state: MonitoringState,
    stay: Stay,
    staysBefore: Stay[],
  ): Promise<void> {
    const last =
      staysBefore.find(({ encounterId }) => encounterId === stay.encounterId) ?? lastEndedAmong(staysBefore);
    if (last?.end && stay.since - last.end.at <= longestGapMs && !state.patient.isDeceased)
      await this.reopen(work, state, last.since);
  }

  private async close(work: UnitOfWork, state: MonitoringState, outcome: string): Promise<void> {
    if (state.escalation)
      await this.escalations.record(
        work,
        state,
        closed(state.escalation, outcome, authorOf(work.actor), this.clock.now()),
      );
  }

  /**
   * Opens the patient's last escalation again, if a discharge or a death closed it, and not before `since`.
   * Either will do, because a death comes with a discharge, and the two may be undone in any order.
   */
  private async reopen(work: UnitOfWork, state: MonitoringState, since: number): Promise<void> {
    const last = state.escalation
      ? undefined
      : await this.escalationRepository.latestOf(work, state.patient.recordIds);
    if (!last || ![outcomes.stayEnded, outcomes.died].includes(last.outcome ?? '')) return;
    if (Date.parse(last.closedAt ?? '') < since) return;
    const { rules } = this.monitoring;
    await this.escalations.record(work, state, reopened(last, authorOf(work.actor), rules, this.clock.now()));
  }

  /** With exactly one other patient in the bed, their conflict has just begun or ended. */
  private async tellBedMate(work: UnitOfWork, bedId: string, recordIds: string[]): Promise<void> {
    const [mateId, another] = await this.patientRepository.othersInBed(work, bedId, recordIds);
    if (!mateId || another) return;
    const state = await this.monitoring.load(work, await this.patients.lock(work, mateId));
    await this.monitoring.publish(work, state, 'stay');
  }
}
