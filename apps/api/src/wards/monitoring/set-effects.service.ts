import { Injectable } from '@nestjs/common';
import type { PatientHistory } from '../../patients/patient-history.js';
import { isHistory } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { newId } from '../../platform/ids.js';
import { authorOf } from '../../record/author.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { SetRepository } from '../../vitals/set.repository.js';
import { countsAtOf } from '../../vitals/vital-set.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import { QualityRepository } from '../board/quality.repository.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { EscalationRecorder } from '../escalations/escalation.recorder.js';
import { alarmFrom, alarmIn } from '../rules/alarm.js';
import type { Arrival } from '../rules/alarm.js';
import { extendedRiskState } from '../rules/checkpoint.js';
import {
  causeIdsOf,
  closed,
  corrected,
  opened,
  outcomes,
  raised,
  withSetStruck,
  withSetsSuperseded,
} from '../rules/escalation.js';
import { riskStateOf, findingOf, isFullCheck, rankOf, urgencyIn } from '../rules/risk-state.js';
import type { RiskState } from '../rules/risk-state.js';
import { redValuesOf } from '../rules/red-values.js';
import { standingAlarmsOf } from '../rules/standing-alarms.js';
import type { Facts, Standing } from '../rules/standing.js';
import { MonitoringService } from './monitoring.service.js';

/** What a new set came to mean on the ward. */
export interface SetEffects {
  facts: Facts;
  standing: Standing;
  /** What the patient's sets said before this one. */
  before: RiskState;
  /** Whether it is from so long before the stay that it says nothing of the patient now. */
  isHistory: boolean;
  /** Whether it is complete, but on a chart that is not the patient's own. */
  isOnSideChart: boolean;
  /** The one that the set opened or raised. */
  escalation?: Escalation;
}

export interface Withdrawal {
  set: VitalSet;
  reason: string;
  /** Whether a corrected set has just taken its place. */
  isCorrected?: boolean;
}

/** What a set does to a patient's board row and escalation, and what striking it out undoes. */
@Injectable()
export class SetEffectsService {
  constructor(
    private readonly monitoring: MonitoringService,
    private readonly escalations: EscalationRecorder,
    private readonly sets: SetRepository,
    private readonly quality: QualityRepository,
    private readonly clock: Clock,
  ) {}

  /** `set` is stored already, and `state` is the patient's from before it. */
  async applySet(work: UnitOfWork, state: Facts, set: VitalSet, superseded: VitalSet[]): Promise<SetEffects> {
    const { patient, riskState: before } = state;
    const context = this.monitoring.contextOf(patient);
    const isPast = isHistory(countsAtOf(set), patient.stays, Date.parse(set.recordedAt));
    const isFull = isFullCheck(set, context);
    // The usual set only adds to what is known. A late or a superseding one may change what the others mean.
    const extended = superseded.length === 0 ? extendedRiskState(before, set, context) : undefined;
    const workedOut = extended
      ? { riskState: extended }
      : await this.monitoring.riskStateFromHistory(work, patient);
    let facts: Facts = { ...state, ...workedOut };

    const toldSets = await this.toldSets(work, facts, set, superseded);
    const supersededIds = set.replaces ? [] : superseded.map(({ id }) => id);
    const repointed = facts.escalation && withSetsSuperseded(facts.escalation, supersededIds, set.id);
    if (repointed) facts = await this.escalations.amend(work, facts, repointed);
    const escalation =
      isPast || patient.isDeceased
        ? undefined
        : this.escalationFor({ set, superseded, before, after: facts.riskState }, facts, toldSets);
    if (escalation)
      facts = await this.escalations.record(work, facts, escalation, { careUnit: set.careUnit });

    const [standing] = await Promise.all([
      this.monitoring.publish(work, facts, 'assessment'),
      isFull && !isPast && this.recordTiming(work, set, state),
    ]);
    return { facts, standing, before, isHistory: isPast, isOnSideChart: set.complete && !isFull, escalation };
  }

  /** For a set that has just been struck out. */
  async withdrawSet(work: UnitOfWork, patient: PatientHistory, withdrawal: Withdrawal): Promise<void> {
    let facts = await this.monitoring.loadAfresh(work, patient);
    const [by, now] = [authorOf(work.actor), this.clock.now()];

    const marked = facts.escalation && withSetStruck(facts.escalation, withdrawal.set.id, by, now);
    if (marked) facts = await this.escalations.record(work, facts, marked);
    const changed = facts.escalation && (await this.afterLossOf(withdrawal, facts.escalation, facts, work));
    if (changed) facts = await this.escalations.record(work, facts, changed);
    await this.monitoring.publish(work, facts, 'invalidation');
  }

  /** The sets that the open escalation names. They are compared only with a red value, so most sets need no look-up. */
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

  /** A late entry escalates as it would have done on time, because a better set after it closes no escalation. */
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
    const alone = riskStateOf([set], this.monitoring.contextOf(before.patient));
    const { intervalEndsAt } = this.monitoring.standingOf({
      ...before,
      riskState: alone,
      escalation: undefined,
    });
    await this.quality.recordTiming(work, {
      setId: set.id,
      wasDueAt: hasSetInStay ? dueAt : undefined,
      follows: before.riskState.latestComplete?.measuredAt,
      nextDueAt: intervalEndsAt,
    });
  }

  /**
   * An escalation follows the sets that stand. When none of them alarms, a correction closes it. After a plain
   * strike-out it stays as it is, since nobody has said what the right values are.
   */
  private async afterLossOf(
    { set: struck, reason, isCorrected }: Withdrawal,
    open: Escalation,
    { patient, riskState }: Facts,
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
    const isCalm = rankOf(urgencyIn(riskState)) < rankOf('low-medium');
    const hadAlarmed = wasCause || !!alarmIn(struck, findingOf(struck, context));
    return isCorrected && isCalm && hadAlarmed && !standing.some(({ id }) => causeIds.includes(id))
      ? closed(open, outcomes.enteredInError, by, now, reason)
      : undefined;
  }
}
