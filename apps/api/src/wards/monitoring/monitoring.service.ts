import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { PatientHistory } from '../../patients/patient-history.js';
import { historyEndsAt, ongoingAmong } from '../../patients/stay.js';
import type { Place } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { Settings } from '../../platform/settings.js';
import type { AccessPolicy } from '../../record/access-policy.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import { RuleBook } from '../../scoring/rule-book.js';
import { SetRepository } from '../../vitals/set.repository.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import type { EventType } from '../events/event.dto.js';
import { Sequencer } from '../events/sequencer.js';
import { EscalationAnnouncer } from '../open-escalations/escalation-announcer.js';
import { boardRowOf } from '../rules/board.js';
import type { StoredRow } from '../rules/board.js';
import { checkpointOf } from '../rules/checkpoint.js';
import type { RiskStateWithCheckpoint } from '../rules/checkpoint.js';
import { riskStateOf } from '../rules/risk-state.js';
import type { Context } from '../rules/risk-state.js';
import { contextOf, standingOf } from '../rules/standing.js';
import type { Facts, Standing, WardRules } from '../rules/standing.js';
import { canBeApplied } from '../rules/unreadable.js';
import { StandingChanged } from '../wards.events.js';
import { MonitoringStateRepository, toBeRetried } from './monitoring-state.repository.js';
import type { NewState } from './monitoring-state.repository.js';
import { UnreadableRecords } from './unreadable-records.js';

/** Raise this when a change to `wards/rules` gives another risk state or another row for the same history. */
const rulesEdition = 3;

/** It rests on the whole record, so that no rule misses anything. Only `PatientReader` makes it fit to show. */
export interface MonitoringState extends Facts {
  /** The policy that it was loaded under, if that withholds none of it. */
  allVisibleUnder?: AccessPolicy;
  /** When the stored row says that a set is due. */
  storedDueAt?: number;
}

interface Circumstances {
  /** Where the patient was, if the change may have moved them. */
  placeBefore?: Place;
  /** Whether the change has reopened the escalation, which was then on nobody's list before. */
  isReopened?: boolean;
}

/** Every change to a patient loads their state, works out the next one, and publishes that. Nothing else writes a row. */
@Injectable()
export class MonitoringService {
  readonly rules: WardRules;
  /** Names the rules, so that a state that was worked out by others is known. */
  readonly rulesDigest: string;

  constructor(
    private readonly states: MonitoringStateRepository,
    private readonly sets: SetRepository,
    private readonly sequencer: Sequencer,
    private readonly announcer: EscalationAnnouncer,
    private readonly unreadable: UnreadableRecords,
    private readonly clock: Clock,
    { policy, ruleSets, childRuleSet, zone }: RuleBook,
    { env }: Settings,
  ) {
    this.rules = { policy, ruleSets, childRuleSet, zone, looseWindowMs: env.NEWS2_WINDOW_MINUTES * 60_000 };
    this.rulesDigest = createHash('sha256')
      .update(JSON.stringify([rulesEdition, this.rules]))
      .digest('base64url')
      .slice(0, 12);
  }

  /** The state as it was last published. `newSet` is one that is stored already, and is yet to be applied. */
  async load(work: ReadWork, patient: PatientHistory, newSet?: VitalSet): Promise<MonitoringState> {
    const bedId = ongoingAmong(patient.stays)?.place.bedId ?? null;
    const stored = await this.states.load(work, patient, bedId, this.rulesDigest);
    return {
      patient,
      ...(stored.riskState
        ? { riskState: stored.riskState }
        : await this.riskStateFromHistory(work, patient, newSet)),
      escalation: stored.escalation ?? undefined,
      sharesBed: stored.sharesBed,
      redRuns: stored.redRuns ?? [],
      allVisibleUnder: stored.isRestricted ? undefined : work.policy,
      storedDueAt: stored.dueAt ?? undefined,
    };
  }

  /** As `load`, after a change that may alter what earlier sets mean: a struck set, a new plan or a new stay. */
  async loadAfresh(work: ReadWork, patient: PatientHistory): Promise<MonitoringState> {
    const [state, workedOut] = await Promise.all([
      this.load(work, patient),
      this.riskStateFromHistory(work, patient),
    ]);
    return { ...state, ...workedOut };
  }

  /** Works the risk state out from all the stay's sets. A damaged one is left out, so that care and alarms go on. */
  async riskStateFromHistory(
    work: ReadWork,
    patient: PatientHistory,
    except?: VitalSet,
  ): Promise<Pick<Facts, 'riskState' | 'hasUnreadableSets'>> {
    const sets = (await this.setsInStay(work, patient)).filter(({ id }) => id !== except?.id);
    const context = this.contextOf(patient);
    try {
      const riskState: RiskStateWithCheckpoint = {
        ...riskStateOf(sets, context),
        checkpoint: checkpointOf(sets, context),
      };
      return { riskState, hasUnreadableSets: false };
    } catch (error) {
      this.unreadable.report(patient.patientId, error);
      const readable = sets.filter((set) => canBeApplied(set, context));
      return { riskState: riskStateOf(readable, context), hasUnreadableSets: true };
    }
  }

  /** All that may count, and a few that are history. */
  setsInStay(work: ReadWork, patient: PatientHistory): Promise<VitalSet[]> {
    return this.setsCountingFrom(work, patient, historyEndsAt(patient.stays));
  }

  /** All that count from `time` on, and a few from just before. */
  setsCountingFrom(work: ReadWork, { recordIds }: PatientHistory, time: number): Promise<VitalSet[]> {
    return this.sets.standingSince(work, recordIds, time - this.rules.looseWindowMs);
  }

  /** A NEWS2 counts from its newest vital sign, which may be the loose window later than its own time. */
  earliestThatMayCount({ stays }: PatientHistory): number {
    return historyEndsAt(stays) - this.rules.looseWindowMs;
  }

  contextOf(patient: PatientHistory): Context {
    return contextOf(patient, this.rules, this.clock.now());
  }

  standingOf(facts: Facts): Standing {
    return standingOf(facts, this.rules, this.clock.now());
  }

  rowOf(facts: Facts): StoredRow | undefined {
    return boardRowOf(facts, this.standingOf(facts));
  }

  /** Saves the row that follows from the facts, and tells the wards once the work has committed. */
  async publish(
    work: UnitOfWork,
    facts: Facts,
    type: EventType,
    { placeBefore, isReopened }: Circumstances = {},
  ): Promise<Standing> {
    const { patientId, stays } = facts.patient;
    const place = ongoingAmong(stays)?.place;
    const standing = this.standingOf(facts);
    const row = boardRowOf(facts, standing);
    const left = placeBefore ? locationsLeft(placeBefore, place) : [];
    const mayHaveMoved = (!!placeBefore || type === 'admission') && !isReopened;

    const events: NewState['events'] = [];
    if (placeBefore && left.length > 0)
      events.push({
        audience: [...left, ...placeBefore.careUnitIds],
        content: { type, patientId, row: null },
      });
    if (place && row)
      events.push({
        audience: [...place.locationIds, ...place.careUnitIds],
        content: { type, patientId, row },
      });

    await Promise.all([
      this.states.save(work, {
        patientId,
        riskState: facts.riskState,
        planTimes: facts.patient.planTimes,
        rules: facts.hasUnreadableSets ? toBeRetried : this.rulesDigest,
        row,
        place,
        events,
      }),
      this.announcer.announce(work, facts, mayHaveMoved ? { from: placeBefore } : undefined),
    ]);
    if (events.length > 0) work.transaction.afterCommit(() => this.sequencer.wake());
    await work.publish(new StandingChanged(facts));
    return standing;
  }
}

/** A ward that changes hands is left too, as far as its old care unit can see. */
function locationsLeft(before: Place, now?: Place): string[] {
  const isSameUnit = before.careUnitIds.every((id) => now?.careUnitIds.includes(id));
  return before.locationIds.filter((id) => !isSameUnit || !now?.locationIds.includes(id));
}
