import { Injectable } from '@nestjs/common';
import { isHistory } from '../../patients/stay.js';
import { newId } from '../../platform/ids.js';
import { authorOf } from '../../record/author.js';
import { RecordEvents } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { SetRepository } from '../../vitals/set.repository.js';
import { countsAtOf } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import { RedReadingReceived, SetRecorded, SetStruckOut } from '../../vitals/vitals.events.js';
import { QualityRepository } from '../board/quality.repository.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { EscalationRecorder } from '../escalations/escalation.recorder.js';
import { alarmFrom, alarmIn, isWorse } from '../rules/alarm.js';
import type { Arrival } from '../rules/alarm.js';
import { closed, opened, outcomes, raised, withSetStruck, withSetsTakenUp } from '../rules/escalation.js';
import { evidenceOf, evidenceWith, findingOf, rankOf, urgencyIn } from '../rules/evidence.js';
import type { Facts } from '../rules/standing.js';
import { SetWeighed } from '../wards.events.js';
import { MonitoringService } from './monitoring.service.js';

/** What a set does to a patient's standing, and what its loss undoes. */
@Injectable()
export class SetListener {
  constructor(
    private readonly monitoring: MonitoringService,
    private readonly escalations: EscalationRecorder,
    private readonly sets: SetRepository,
    private readonly quality: QualityRepository,
    events: RecordEvents,
  ) {
    events.on(SetRecorded, (event, work) => this.onRecorded(event, work));
    events.on(SetStruckOut, (event, work) => this.onStruckOut(event, work));
    events.on(RedReadingReceived, async ({ patient }, work) => {
      await monitoring.publish(work, await monitoring.load(work, patient), 'reading');
    });
  }

  private async onRecorded(
    { patient, set, ruleSet, superseded }: SetRecorded,
    work: UnitOfWork,
  ): Promise<void> {
    const state = await this.monitoring.load(work, patient, set);
    const before = state.evidence;
    const context = this.monitoring.contextOf(patient);
    const extended = superseded.length === 0 ? evidenceWith(before, set, context) : undefined;
    const after = extended ?? (await this.monitoring.weighHistory(work, patient));
    const isPast = isHistory(countsAtOf(set), patient.stays, Date.parse(set.recordedAt));
    if (set.complete && !isPast) this.recordTiming(work, set, state);
    state.evidence = after;

    const takenUp = set.replaces ? [] : superseded.map(({ id }) => id);
    const repointed = state.escalation && withSetsTakenUp(state.escalation, takenUp, set.id);
    if (repointed) this.escalations.amend(work, state, repointed);
    const escalation =
      isPast || patient.isDeceased
        ? undefined
        : this.escalationFor({ set, superseded, before, after }, state);
    if (escalation) await this.escalations.record(work, state, escalation, set.careUnit);

    await this.monitoring.publish(work, state, 'assessment');
    await work.publish(new SetWeighed(set, ruleSet, isPast, before, escalation));
  }

  /** A late entry escalates as it would have in time: a better set after it would not have closed that. */
  private escalationFor(arrival: Arrival, { patient, escalation: open }: Facts): Escalation | undefined {
    const alarm = alarmFrom(arrival, this.monitoring.contextOf(patient));
    if (!alarm) return undefined;
    const [by, { rules }] = [arrival.set.recordedBy, this.monitoring];
    if (!open) return opened(newId(), patient.patientId, alarm, by, rules, Date.now());
    return isWorse(alarm, open, arrival.before) ? raised(open, alarm, by, rules, Date.now()) : undefined;
  }

  private recordTiming(work: UnitOfWork, set: VitalSet, before: Facts): void {
    const { dueAt, hasSetInStay } = this.monitoring.standingOf(before);
    const alone = evidenceOf([set], this.monitoring.contextOf(before.patient));
    const { intervalEndsAt } = this.monitoring.standingOf({
      ...before,
      evidence: alone,
      escalation: undefined,
    });
    this.quality.recordTiming(work, {
      setId: set.id,
      wasDueAt: hasSetInStay ? dueAt : undefined,
      follows: before.evidence.latestComplete?.measuredAt,
      nextDueAt: intervalEndsAt,
    });
  }

  private async onStruckOut(
    { patient, set, reason, isCorrected }: SetStruckOut,
    work: UnitOfWork,
  ): Promise<void> {
    const state = await this.monitoring.load(work, patient);
    state.evidence = await this.monitoring.weighHistory(work, patient);
    const [by, now] = [authorOf(work.actor), Date.now()];

    const marked = state.escalation && withSetStruck(state.escalation, set.id, by, now);
    if (marked) await this.escalations.record(work, state, marked);
    if (state.escalation && isCorrected && (await this.restedOnlyOn(set, state.escalation, state, work)))
      await this.escalations.record(
        work,
        state,
        closed(state.escalation, outcomes.enteredInError, by, now, reason),
      );
    await this.monitoring.publish(work, state, 'invalidation');
  }

  /** A second bad set that was no worse leaves no step in the escalation, so the sets themselves are asked. */
  private async restedOnlyOn(
    struck: VitalSet,
    open: Escalation,
    facts: Facts,
    work: UnitOfWork,
  ): Promise<boolean> {
    const context = this.monitoring.contextOf(facts.patient);
    const isAlarming = (set: VitalSet): boolean => !!alarmIn(set, findingOf(set, context));
    const isCause = ({ id }: VitalSet): boolean => open.steps.some(({ assessmentId }) => assessmentId === id);
    if (!isAlarming(struck) && !isCause(struck)) return false;
    if (rankOf(urgencyIn(facts.evidence)) >= rankOf('low-medium')) return false;
    const standing = await this.sets.standingSince(work, facts.patient.recordIds, -Infinity);
    return !standing.some((set) => isCause(set) || (set.recordedAt >= open.openedAt && isAlarming(set)));
  }
}
