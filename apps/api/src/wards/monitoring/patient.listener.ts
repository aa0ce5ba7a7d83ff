import { Injectable } from '@nestjs/common';
import { AccessChanged, PersonChanged, StayChanged } from '../../patients/patient.events.js';
import { PatientRepository } from '../../patients/patient.repository.js';
import { PatientsService } from '../../patients/patients.service.js';
import { lastEndedAmong, longestGapMs, ongoingAmong } from '../../patients/stay.js';
import type { Place, Stay } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { authorOf } from '../../record/author.js';
import { RecordEvents } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { RedReadingReceived } from '../../vitals/vitals.events.js';
import { EscalationRecorder } from '../escalations/escalation.recorder.js';
import { EscalationRepository } from '../escalations/escalation.repository.js';
import { closed, outcomes, reopened } from '../rules/escalation.js';
import { MissedSets } from './missed-sets.js';
import { MonitoringService } from './monitoring.service.js';
import type { MonitoringState } from './monitoring.service.js';

/** Keeps the board in step with who and where the patient is, who may see them, and what their monitor says. */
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
    events.on(PersonChanged, 'wards', (event, work) => this.onPersonChanged(event, work));
    events.on(StayChanged, 'wards', (event, work) => this.onStayChanged(event, work));
    events.on(AccessChanged, 'wards', async ({ patient }, work) => {
      await monitoring.publish(work, await monitoring.load(work, patient), 'access');
    });
    events.on(RedReadingReceived, 'wards', async ({ patient }, work) => {
      await monitoring.publish(work, await monitoring.load(work, patient), 'reading');
    });
  }

  private async onPersonChanged({ patient }: PersonChanged, work: UnitOfWork): Promise<void> {
    // A new birth date may change which chart is the patient's own.
    let state = await this.monitoring.loadAfresh(work, patient);
    const stay = ongoingAmong(patient.stays);
    if (patient.isDeceased) state = await this.close(work, state, outcomes.died);
    // A patient who has a set due was not recorded as dead, so there is no death to undo.
    else if (stay && state.storedDueAt === undefined) state = await this.reopen(work, state, stay.since);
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

    const loaded = await this.monitoring.loadAfresh(work, patient);
    let state = loaded;
    if (stay && !before) state = await this.reopenAfterGap(work, state, stay, staysBefore);
    // No board would show the escalation any more.
    if (before && !stay) state = await this.close(work, state, outcomes.stayEnded, before.place);

    const type = before && !stay ? 'discharge' : stay && !before ? 'admission' : 'stay';
    const standing = await this.monitoring.publish(work, state, type, {
      placeBefore: before?.place,
      isReopened: !loaded.escalation && !!state.escalation,
    });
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
  ): Promise<MonitoringState> {
    const last =
      staysBefore.find(({ encounterId }) => encounterId === stay.encounterId) ?? lastEndedAmong(staysBefore);
    const isSoonAfter = last?.end && stay.since - last.end.at <= longestGapMs;
    return isSoonAfter && !state.patient.isDeceased ? this.reopen(work, state, last.since) : state;
  }

  private async close(
    work: UnitOfWork,
    state: MonitoringState,
    outcome: string,
    placeBefore?: Place,
  ): Promise<MonitoringState> {
    if (!state.escalation) return state;
    const ended = closed(state.escalation, outcome, authorOf(work.actor), this.clock.now());
    return this.escalations.record(work, state, ended, { placeBefore });
  }

  /**
   * Opens the patient's last escalation again, if a discharge or a death closed it, and not before `since`.
   * Either will do, because a death comes with a discharge, and the two may be undone in any order.
   */
  private async reopen(work: UnitOfWork, state: MonitoringState, since: number): Promise<MonitoringState> {
    const last = state.escalation
      ? undefined
      : await this.escalationRepository.latestOf(work, state.patient.recordIds);
    if (!last || ![outcomes.stayEnded, outcomes.died].includes(last.outcome ?? '')) return state;
    if (Date.parse(last.closedAt ?? '') < since) return state;
    const { rules } = this.monitoring;
    return this.escalations.record(
      work,
      state,
      reopened(last, authorOf(work.actor), rules, this.clock.now()),
    );
  }

  /** With exactly one other patient in the bed, their conflict has just begun or ended. */
  private async tellBedMate(work: UnitOfWork, bedId: string, recordIds: string[]): Promise<void> {
    const [mateId, another] = await this.patientRepository.othersInBed(work, bedId, recordIds);
    if (!mateId || another) return;
    const state = await this.monitoring.load(work, await this.patients.lock(work, mateId));
    await this.monitoring.publish(work, state, 'stay');
  }
}
