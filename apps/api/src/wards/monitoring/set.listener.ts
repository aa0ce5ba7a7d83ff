import { Injectable } from '@nestjs/common';
import { isHistory } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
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
import { alarmFrom, alarmIn } from '../rules/alarm.js';
import type { Arrival } from '../rules/alarm.js';
import {
  causeIdsOf,
  closed,
  corrected,
  opened,
  outcomes,
  raised,
  withSetStruck,
  withSetsTakenUp,
} from '../rules/escalation.js';
import { evidenceOf, evidenceWith, findingOf, isFullCheck, rankOf, urgencyIn } from '../rules/evidence.js';
import { redValuesOf } from '../rules/red-values.js';
import { standingAlarmsOf } from '../rules/standing-alarms.js';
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
    private readonly clock: Clock,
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
    if (isFullCheck(set, context) && !isPast) await this.recordTiming(work, set, state);
    state.evidence = after;

    const toldSets = await this.toldSets(work, state, set, superseded);
    const takenUp = set.replaces ? [] : superseded.map(({ id }) => id);
    const repointed = state.escalation && withSetsTakenUp(state.escalation, takenUp, set.id);
    if (repointed) await this.escalations.amend(work, state, repointed);
    const escalation =
      isPast || patient.isDeceased
        ? undefined
        : this.escalationFor({ set, superseded, before, after }, state, toldSets);
    if (escalation) await this.escalations.record(work, state, escalation, set.careUnit);

    await this.monitoring.publish(work, state, 'assessment');
    await work.publish(
      new SetWeighed(set, ruleSet, isPast, set.complete && !isFullCheck(set, context), before, escalation),
    );
  }

  /** The sets that people have been told of. Only a red value is held against them, so most sets need no look-up. */
  private async toldSets(
    work: UnitOfWork,
    { patient, escalation }: Facts,
    set: VitalSet,
    superseded: VitalSet[],
  ): Promise<VitalSet[]> {
    if (!escalation || redValuesOf(set, this.monitoring.rules.ruleSets).length === 0) return [];
    const named = await this.sets.byIds(work, causeIdsOf(escalation));
    const struck = named.filter(
      ({ id, invalidated }) => invalidated && !superseded.some((each) => each.id === id),
    );
    if (struck.length === 0) return named;
    // A corrected set counts with its right values.
    const since = Math.min(...struck.map(({ measuredAt }) => Date.parse(measuredAt)));
    const successors = (await this.sets.standingSince(work, patient.recordIds, since)).filter(
      ({ id, replaces }) => id !== set.id && struck.some((each) => each.id === replaces),
    );
    return [...named.filter((each) => !struck.includes(each)), ...successors];
  }

  /** A late entry escalates as it would have in time: a better set after it would not have closed that. */
  private escalationFor(
    arrival: Arrival,
    { patient, escalation: open }: Facts,
    toldSets: VitalSet[],
  ): Escalation | undefined {
    const alarm = alarmFrom(
      arrival,
      this.monitoring.contextOf(patient),
      open && { escalation: open, toldSets },
    );
    if (!alarm) return undefined;
    const [by, { rules }] = [arrival.set.recordedBy, this.monitoring];
    return open
      ? raised(open, alarm, by, rules, this.clock.now())
      : opened(newId(), patient.patientId, alarm, by, rules, this.clock.now());
  }

  private async recordTiming(work: UnitOfWork, set: VitalSet, before: Facts): Promise<void> {
    const { dueAt, hasSetInStay } = this.monitoring.standingOf(before);
    const alone = evidenceOf([set], this.monitoring.contextOf(before.patient));
    const { intervalEndsAt } = this.monitoring.standingOf({
      ...before,
      evidence: alone,
      escalation: undefined,
    });
    await this.quality.recordTiming(work, {
      setId: set.id,
      wasDueAt: hasSetInStay ? dueAt : undefined,
      follows: before.evidence.latestComplete?.measuredAt,
      nextDueAt: intervalEndsAt,
    });
  }

  private async onStruckOut(event: SetStruckOut, work: UnitOfWork): Promise<void> {
    const state = await this.monitoring.load(work, event.patient);
    state.evidence = await this.monitoring.weighHistory(work, event.patient);
    const [by, now] = [authorOf(work.actor), this.clock.now()];

    const marked = state.escalation && withSetStruck(state.escalation, event.set.id, by, now);
    if (marked) await this.escalations.record(work, state, marked);
    const changed = state.escalation && (await this.afterLossOf(event, state.escalation, state, work));
    if (changed) await this.escalations.record(work, state, changed);
    await this.monitoring.publish(work, state, 'invalidation');
  }

  /**
   * An escalation follows the sets that stand. When none of them alarms, a correction closes it. After a plain
   * strike-out it stays as it is, since nobody has said what the right values are.
   */
  private async afterLossOf(
    { set: struck, reason, isCorrected }: SetStruckOut,
    open: Escalation,
    { patient, evidence }: Facts,
    work: UnitOfWork,
  ): Promise<Escalation | undefined> {
    const context = this.monitoring.contextOf(patient);
    const causeIds = causeIdsOf(open);
    const wasCause = causeIds.includes(struck.id);
    // A loose sign with a point or two may have alarmed only together with others.
    if (!wasCause && struck.minimumScore === 0 && !alarmIn(struck, findingOf(struck, context)))
      return undefined;

    const standing = await this.sets.standingSince(work, patient.recordIds, -Infinity);
    const alarms = standingAlarmsOf(open, standing, context);
    const [by, now] = [authorOf(work.actor), this.clock.now()];
    if (alarms.length > 0) {
      const successor = standing.find(
        ({ id, replaces }) => wasCause && replaces === struck.id && !causeIds.includes(id),
      );
      return corrected(open, alarms, successor?.id, by, this.monitoring.rules, now);
    }
    const isCalm = rankOf(urgencyIn(evidence)) < rankOf('low-medium');
    const hadAlarmed = wasCause || !!alarmIn(struck, findingOf(struck, context));
    return isCorrected && isCalm && hadAlarmed && !standing.some(({ id }) => causeIds.includes(id))
      ? closed(open, outcomes.enteredInError, by, now, reason)
      : undefined;
  }
}
