import { Injectable } from '@nestjs/common';
import type { PatientHistory } from '../../patients/patient-history.js';
import { PatientRepository } from '../../patients/patient.repository.js';
import { PatientsService } from '../../patients/patients.service.js';
import { latestOrderAmong } from '../../patients/plan.js';
import type { PlanInForce } from '../../patients/plan.js';
import { limitsVersionOf } from '../../patients/treatment-limits.js';
import { Clock } from '../../platform/clock.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { SetRepository } from '../../vitals/set.repository.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { EscalationRepository } from '../escalations/escalation.repository.js';
import { causeIdsOf } from '../rules/escalation.js';
import { planNow } from '../rules/standing.js';
import type { Facts } from '../rules/standing.js';
import { factsWithout, withoutWords } from '../rules/withholding.js';
import { MonitoringService } from './monitoring.service.js';

/**
 * The stored state rests on every set, so that timers and escalations miss nothing. Whatever shows it to someone
 * comes here first, and gets it worked out again from the sets that they may see.
 */
@Injectable()
export class ViewsService {
  constructor(
    private readonly patients: PatientsService,
    private readonly patientRepository: PatientRepository,
    private readonly sets: SetRepository,
    private readonly escalations: EscalationRepository,
    private readonly monitoring: MonitoringService,
    private readonly clock: Clock,
  ) {}

  async factsFor(work: ReadWork, stored: Facts): Promise<Facts> {
    const facts = await this.withShownLimits(work, stored);
    // Most blocks cover an earlier visit, and the stay's sets then need not be read.
    const since = this.monitoring.earliestThatMayCount(facts.patient);
    const causeIds = facts.escalation && causeIdsOf(facts.escalation);
    const withheldIds = new Set(
      (await this.sets.withheld(work, facts.patient.patientId, since, causeIds)).keys(),
    );
    if (withheldIds.size === 0) return facts;
    const sets = await this.monitoring.setsInStay(work, facts.patient);
    return factsWithout(facts, sets, withheldIds, this.monitoring.contextOf(facts.patient));
  }

  async load(work: ReadWork, patientId: string): Promise<Facts> {
    return this.factsFor(work, await this.monitoring.load(work, await this.patients.read(work, patientId)));
  }

  /** By id, for those of the patients who may have something withheld. What is stored holds for the others. */
  async loadRestricted(work: ReadWork, patientIds: string[]): Promise<Map<string, Facts>> {
    if (patientIds.length === 0) return new Map();
    const restricted = await this.patientRepository.restrictedAmong(work, [...new Set(patientIds)]);
    return new Map(await Promise.all(restricted.map(async (id) => [id, await this.load(work, id)] as const)));
  }

  /** The settings of a withheld plan are shown, since they govern the care, but not why or by whom it was ordered. */
  async shownPlan(work: ReadWork, patient: PatientHistory): Promise<PlanInForce> {
    const plan = planNow(patient, this.monitoring.rules, this.clock.now());
    const order = latestOrderAmong(patient.plans);
    const isWithheld =
      order && (await this.patientRepository.planOrigins(work, patient)).get(order.id)?.withheldBy;
    return isWithheld ? { ...plan, reason: null, orderedBy: null } : plan;
  }

  /** A note on an escalation is the data of the unit that wrote it, whoever recorded the sets. */
  async withShownWords(work: ReadWork, escalation: Escalation): Promise<Escalation> {
    return withoutWords(escalation, await this.escalations.withheldSteps(work, escalation));
  }

  private async withShownLimits(work: ReadWork, facts: Facts): Promise<Facts> {
    const version = limitsVersionOf(facts.patient);
    if (!version) return facts;
    const origins = await this.patientRepository.planOrigins(work, facts.patient);
    return origins.get(version.id)?.withheldBy ? { ...facts, areLimitsWithheld: true } : facts;
  }
}
