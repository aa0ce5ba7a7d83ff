import { Injectable } from '@nestjs/common';
import { PatientsMerged, PatientsUnmerged } from '../../patients/merging/merge.events.js';
import { MergeRepository } from '../../patients/merging/merge.repository.js';
import { stricterOf } from '../../patients/merging/stricter-plan.js';
import type { PatientHistory } from '../../patients/patient-history.js';
import { PatientRepository } from '../../patients/patient.repository.js';
import type { Plan } from '../../patients/plan.js';
import { ongoingAmong } from '../../patients/stay.js';
import type { Place } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { newId, newIdAfter, timeOfId } from '../../platform/ids.js';
import { authorOf } from '../../record/author.js';
import { RecordEvents } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { EscalationRecorder } from '../escalations/escalation.recorder.js';
import { EscalationRepository } from '../escalations/escalation.repository.js';
import { closed, outcomes, reopened } from '../rules/escalation.js';
import { rankOf, urgencyIn } from '../rules/risk-state.js';
import { copiedFor, joined, mostPressingFirst } from '../rules/merged-escalations.js';
import { planNow } from '../rules/standing.js';
import { MonitoringService } from './monitoring.service.js';
import type { MonitoringState } from './monitoring.service.js';

const placeOf = ({ stays }: PatientHistory): Place | undefined => ongoingAmong(stays)?.place;

/** Gives a merged person one plan, one escalation and one row, and each their own again after an unmerge. */
@Injectable()
export class MergeListener {
  constructor(
    private readonly monitoring: MonitoringService,
    private readonly patients: PatientRepository,
    private readonly merges: MergeRepository,
    private readonly escalations: EscalationRecorder,
    private readonly escalationRepository: EscalationRepository,
    private readonly clock: Clock,
    events: RecordEvents,
  ) {
    events.on(PatientsMerged, 'wards', (event, work) => this.onMerged(event, work));
    events.on(PatientsUnmerged, 'wards', (event, work) => this.onUnmerged(event, work));
  }

  private async onMerged(
    { merge, source, target, person: merged }: PatientsMerged,
    work: UnitOfWork,
  ): Promise<void> {
    const [by, now] = [authorOf(work.actor), this.clock.now()];
    const person =
      merged.plans.length > 0
        ? await this.combinePlans(work, merged, merge.targetId, [target, source], { mergeId: merge.id })
        : merged;

    const sides = [
      await this.monitoring.load(work, source),
      await this.monitoring.load(work, target),
    ] as const;
    const [kept, other] = sides.flatMap(({ escalation }) => escalation ?? []).sort(mostPressingFirst);
    const loser = other && sides.find(({ escalation }) => escalation === other);
    if (loser)
      await this.escalations.record(
        work,
        loser,
        closed(other, outcomes.merged, by, now, `It goes on as escalation ${kept?.id ?? ''}.`),
      );

    // The stay is the target's from now on, so the source's row leaves the board.
    const replaced = { ...sides[0], patient: { ...source, stays: [] }, escalation: undefined };
    await this.monitoring.publish(work, replaced, 'stay', { placeBefore: placeOf(source) });

    let state = await this.monitoring.loadAfresh(work, person);
    // The merge may be wrong, so the other record's calmer set is not enough to call the patient in the bed well.
    const inBed = sides.find(({ patient }) => placeOf(patient));
    if (inBed && rankOf(urgencyIn(state.riskState)) < rankOf(urgencyIn(inBed.riskState))) {
      await this.merges.doubtSets(work, person.patientId, new Date(now));
      state = { ...state, patient: { ...person, setsDoubtedAt: now } };
    }
    if (kept && other) state = await this.escalations.record(work, state, joined(kept, other, by, now));
    await this.monitoring.publish(work, state, placeOf(target) ? 'stay' : 'admission');
  }

  private async onUnmerged(
    { merge, person, source, target }: PatientsUnmerged,
    work: UnitOfWork,
  ): Promise<void> {
    const mergedAt = timeOfId(merge.id).toISOString();
    const { escalation: shared } = await this.monitoring.load(work, person);
    const newOrders = person.plans.filter(({ id, isCombined }) => id > merge.id && !isCombined);
    // Treatment limits on the wrong patient could cost a life, so any that were touched in between are decided anew.
    const treatmentLimits = newOrders.some((plan) => plan.treatmentLimits !== undefined) ? null : undefined;

    for (const own of [target, source]) {
      // Nobody knows which of the two an order in between was for, so only what it tightens holds, for both.
      const before = { ...own, plans: own.plans.filter(({ id }) => id < merge.id) };
      const recordId = own === source ? merge.sourceId : merge.targetId;
      const patient =
        newOrders.length > 0
          ? await this.combinePlans(work, own, recordId, [before, person], { treatmentLimits })
          : own;

      const loaded = await this.monitoring.loadAfresh(work, patient);
      const state =
        loaded.escalation || patient.isDeceased
          ? loaded
          : await this.giveBackEscalation(work, loaded, mergedAt, shared);
      await this.monitoring.publish(work, state, own === source && placeOf(source) ? 'admission' : 'stay', {
        placeBefore: own === target ? placeOf(person) : undefined,
        isReopened: !loaded.escalation && state.escalation?.steps.at(-1)?.kind === 'reopened',
      });
    }
  }

  /** Their own, if the merge or the other's death closed it. Else one for an alarm that came from their bed since. */
  private async giveBackEscalation(
    work: UnitOfWork,
    before: MonitoringState,
    mergedAt: string,
    shared: Escalation | undefined,
  ): Promise<MonitoringState> {
    const { patient } = before;
    const [by, { rules }, now] = [authorOf(work.actor), this.monitoring, this.clock.now()];
    const last = await this.escalationRepository.latestOf(work, patient.recordIds);
    const isCutShort = [outcomes.merged, outcomes.died].includes(last?.outcome ?? '');
    const own = last && isCutShort && (last.closedAt ?? '') >= mergedAt ? last : undefined;
    const state = own ? await this.escalations.record(work, before, reopened(own, by, rules, now)) : before;

    const hasAlarmedSince = shared?.steps.some(
      ({ kind, at }) => (kind === 'opened' || kind === 'raised') && at >= mergedAt,
    );
    if (!shared || !hasAlarmedSince || !placeOf(patient)) return state;
    const escalation = state.escalation
      ? joined(state.escalation, shared, by, now)
      : copiedFor(newId(), patient.patientId, shared, by, rules, now);
    return this.escalations.record(work, state, escalation);
  }

  /** Gives the patient with the new plan. It is stored under `recordId`, so that it outlasts a further unmerge. */
  private async combinePlans(
    work: UnitOfWork,
    patient: PatientHistory,
    recordId: string,
    [one, other]: [PatientHistory, PatientHistory],
    { mergeId, treatmentLimits }: Pick<Plan, 'mergeId' | 'treatmentLimits'>,
  ): Promise<PatientHistory> {
    const [{ rules }, now] = [this.monitoring, this.clock.now()];
    const plan: Plan = {
      id: newIdAfter(patient.plans.at(-1)?.id),
      ...stricterOf([planNow(one, rules, now), planNow(other, rules, now)], rules),
      reason: `The stricter of two plans, after ${mergeId ? 'a merge' : 'an unmerge'}.`,
      setAt: new Date(now).toISOString(),
      setBy: authorOf(work.actor),
      urgencyWhenSet: 'routine',
      encounterId: ongoingAmong(patient.stays)?.encounterId,
      isCombined: true,
      mergeId,
      treatmentLimits,
    };
    await this.patients.insertPlan(work, recordId, plan);
    return { ...patient, plans: [...patient.plans, plan] };
  }
}
