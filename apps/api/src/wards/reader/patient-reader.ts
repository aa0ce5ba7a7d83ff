import { Injectable } from '@nestjs/common';
import type { PatientHistory } from '../../patients/patient-history.js';
import { PatientRepository } from '../../patients/patient.repository.js';
import { PatientsService } from '../../patients/patients.service.js';
import { latestOrderAmong } from '../../patients/plan.js';
import type { Plan } from '../../patients/plan.js';
import { limitsVersionOf } from '../../patients/treatment-limits.js';
import { Clock } from '../../platform/clock.js';
import type { Withholding } from '../../record/access-policy.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { SetRepository } from '../../vitals/set.repository.js';
import type { VitalSet } from '../../vitals/vital-set.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { EscalationRepository } from '../escalations/escalation.repository.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import type { MonitoringState } from '../monitoring/monitoring.service.js';
import { UnreadableRecords } from '../monitoring/unreadable-records.js';
import { isEnoughToShow } from '../rules/checkpoint.js';
import type { RiskStateWithCheckpoint } from '../rules/checkpoint.js';
import { causeIdsOf } from '../rules/escalation.js';
import { planNow } from '../rules/standing.js';
import type { Facts } from '../rules/standing.js';
import { canBeApplied } from '../rules/unreadable.js';
import { factsWithout, withoutWords } from '../rules/withholding.js';
import type { PatientView, VisiblePlans } from './patient-view.js';

/**
 * The rules read a patient's whole record. Whatever is shown of it, in a reply, a stream or an alert, comes through
 * here, and is worked out again from what the work's viewer may see. No service of the wards asks about blocks itself.
 */
@Injectable()
export class PatientReader {
  constructor(
    private readonly patients: PatientsService,
    private readonly patientRepository: PatientRepository,
    private readonly sets: SetRepository,
    private readonly escalations: EscalationRepository,
    private readonly monitoring: MonitoringService,
    private readonly unreadable: UnreadableRecords,
    private readonly clock: Clock,
  ) {}

  /** It reads in one snapshot, or a set that came between two statements could be shown before it was checked. */
  read(work: ReadWork, patientId: string): Promise<PatientView> {
    return work.inSnapshot(async () => {
      const patient = await this.patients.read(work, patientId);
      const [state, plans, withheldSets] = await Promise.all([
        this.monitoring.load(work, patient),
        this.plans(work, patient),
        this.sets.withheld(work, patient.patientId),
      ]);
      const facts = await this.without(work, state, withheldSets, plans.areLimitsWithheld);
      return { patient, facts, plans, withheldSets };
    });
  }

  /**
   * For a list: by id, what `show` makes of each patient's visible facts. A patient whose record cannot be read is
   * logged and given as undefined, so that the others are still shown.
   */
  async readEach<T>(
    work: ReadWork,
    patientIds: string[],
    show: (facts: Facts) => T | Promise<T>,
  ): Promise<Map<string, T | undefined>> {
    const shown = new Map<string, T | undefined>();
    if (patientIds.length === 0) return shown;
    const readOne = async (id: string): Promise<void> => {
      const state = await this.monitoring.load(work, await this.patients.read(work, id));
      shown.set(id, await show(await this.facts(work, state)));
    };
    await work.inSnapshot(() => Promise.allSettled(patientIds.map(readOne)));
    // A statement that fails takes the rest of its snapshot with it, so each that is missing gets a try of its own.
    for (const id of patientIds.filter((each) => !shown.has(each))) {
      try {
        await work.inSnapshot(() => readOne(id));
      } catch (error) {
        this.unreadable.report(id, error);
        shown.set(id, undefined);
      }
    }
    return shown;
  }

  /** Those of the patients who may have something withheld. What is stored of the others can be shown as it is. */
  async restrictedAmong(work: ReadWork, patientIds: string[]): Promise<string[]> {
    return patientIds.length > 0
      ? this.patientRepository.restrictedAmong(work, [...new Set(patientIds)])
      : [];
  }

  /** For work that holds the patient's lock or a snapshot. It costs nothing for a patient without a block. */
  async facts<F extends MonitoringState>(work: ReadWork, whole: F): Promise<F> {
    if (whole.allVisibleUnder === work.policy) return whole;
    const { patient, escalation } = whole;
    const since = this.monitoring.earliestThatMayCount(patient);
    const [withheldSets, plans] = await Promise.all([
      this.sets.withheld(work, patient.patientId, since, escalation && causeIdsOf(escalation)),
      this.plans(work, patient),
    ]);
    return { ...whole, ...(await this.without(work, whole, withheldSets, plans.areLimitsWithheld)) };
  }

  async plans(work: ReadWork, patient: PatientHistory): Promise<VisiblePlans> {
    const origins = patient.plans.length > 0 ? await this.patientRepository.planOrigins(work, patient) : null;
    const isWithheld = (plan?: Plan): boolean => !!plan && !!origins?.get(plan.id)?.withheldBy;
    const inForce = planNow(patient, this.monitoring.rules, this.clock.now());
    const limits = limitsVersionOf(patient);
    return {
      inForce: isWithheld(latestOrderAmong(patient.plans))
        ? { ...inForce, reason: null, orderedBy: null }
        : inForce,
      versions: patient.plans.filter((plan) => !isWithheld(plan)),
      origins: [...(origins?.values() ?? [])].filter(({ withheldBy }) => !withheldBy),
      treatmentLimits: isWithheld(limits) ? null : (limits?.treatmentLimits ?? null),
      areLimitsWithheld: isWithheld(limits),
      isAnyWithheld: patient.plans.some(isWithheld),
    };
  }

  /**
   * One of the patient's escalations, or why it is withheld. The open one is always visible, if need be without its
   * values, since someone has to answer it.
   */
  async escalation(
    work: ReadWork,
    { facts, withheldSets }: PatientView,
    stored: Escalation,
  ): Promise<{ visible: Escalation; withheldBy?: never } | { visible?: never; withheldBy: Withholding }> {
    if (facts.escalation?.id === stored.id) return { visible: facts.escalation };
    const withheldBy = stored.steps
      .map(({ assessmentId = '' }) => withheldSets.get(assessmentId))
      .find(Boolean);
    return withheldBy ? { withheldBy } : { visible: await this.withoutWithheldNotes(work, stored) };
  }

  /** The visible ones of these sets that are not struck out, in the order of the ids. */
  async standingSets(work: ReadWork, { withheldSets }: PatientView, ids: string[]): Promise<VitalSet[]> {
    const sets = await Promise.all(ids.map((id) => this.sets.byId(work, id)));
    return sets.flatMap((set) => (set && !set.invalidated && !withheldSets.has(set.id) ? set : []));
  }

  private async without(
    work: ReadWork,
    whole: Facts,
    withheldSets: Map<string, Withholding>,
    areLimitsWithheld: boolean,
  ): Promise<Facts> {
    const facts = await this.withoutSets(work, whole, new Set(withheldSets.keys()));
    const escalation = facts.escalation && (await this.withoutWithheldNotes(work, facts.escalation));
    return { ...facts, escalation, areLimitsWithheld: areLimitsWithheld || undefined };
  }

  private async withoutSets(work: ReadWork, whole: Facts, withheldIds: Set<string>): Promise<Facts> {
    if (withheldIds.size === 0) return whole;
    const context = this.monitoring.contextOf(whole.patient);
    const sets = await this.setsThatMatter(work, whole, withheldIds);
    const readable = whole.hasUnreadableSets ? sets.filter((set) => canBeApplied(set, context)) : sets;
    return factsWithout(whole, readable, withheldIds, context);
  }

  /** Usually the withheld sets and the last few, however long the stay is. */
  private async setsThatMatter(
    work: ReadWork,
    { patient, riskState }: Facts,
    withheldIds: Set<string>,
  ): Promise<VitalSet[]> {
    const checkpoint = (riskState as RiskStateWithCheckpoint).checkpoint?.set;
    if (checkpoint && !withheldIds.has(checkpoint.id)) {
      const [recent, withheld] = await Promise.all([
        this.monitoring.setsCountingFrom(work, patient, checkpoint.countsAt),
        this.sets.standingAmong(work, [...withheldIds]),
      ]);
      const sets = [...recent.filter(({ id }) => !withheldIds.has(id)), ...withheld];
      if (isEnoughToShow(sets, withheldIds, checkpoint, this.monitoring.contextOf(patient))) return sets;
    }
    return this.monitoring.setsInStay(work, patient);
  }

  /** A note on an escalation is the data of the unit that wrote it, whoever recorded the sets. */
  private async withoutWithheldNotes(work: ReadWork, escalation: Escalation): Promise<Escalation> {
    return withoutWords(escalation, await this.escalations.withheldSteps(work, escalation));
  }
}
