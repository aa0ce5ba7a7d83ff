import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { hasSpo2Scale2, news2 } from '#scoring';
import type { Urgency } from '#scoring';
import type { Clinician } from '../../auth/actor.js';
import type { PatientHistory } from '../../patients/patient-history.js';
import { PatientRepository } from '../../patients/patient.repository.js';
import { PatientsService } from '../../patients/patients.service.js';
import type { Plan, PlanInForce, PlanSettings } from '../../patients/plan.js';
import { ongoingAmong } from '../../patients/stay.js';
import { Failure, unprocessable } from '../../platform/failure.js';
import type { Fault } from '../../platform/failure.js';
import { newId } from '../../platform/ids.js';
import { limits } from '../../platform/limits.js';
import { authorOf } from '../../record/author.js';
import { WorkRunner } from '../../record/work-runner.js';
import type { Origin } from '../../record/withheld.js';
import { RuleBook } from '../../scoring/rule-book.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import { ViewsService } from '../monitoring/views.service.js';
import { planNow } from '../rules/standing.js';
import type { MonitoringPlan } from './plan.dto.js';
import type { PlanRequest } from './plan.request.js';

const longestPauseMs = 366 * 24 * 60 * 60_000;

export interface TaggedPlan {
  plan: MonitoringPlan;
  etag: string;
}

@Injectable()
export class PlanService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly patients: PatientsService,
    private readonly repository: PatientRepository,
    private readonly monitoring: MonitoringService,
    private readonly views: ViewsService,
    private readonly rules: RuleBook,
  ) {}

  read(clinician: Clinician, patientId: string): Promise<TaggedPlan> {
    return this.runner.read(clinician, async (work) => {
      const patient = await this.patients.read(work, patientId);
      const origins = await this.repository.planOrigins(work, patient);
      const shown = [...origins.values()].filter(({ withheldBy }) => !withheldBy);
      await work.auditReading({ action: 'read', resource: 'monitoring-plan' }, [patient, ...shown]);
      return this.replyFor(patient, origins);
    });
  }

  set(clinician: Clinician, patientId: string, request: PlanRequest, ifMatch?: string): Promise<TaggedPlan> {
    return this.runner.write(clinician, { action: 'update', resource: 'monitoring-plan' }, async (work) => {
      const patient = await this.patients.lock(work, patientId);
      const origins = await this.repository.planOrigins(work, patient);
      const current = this.replyFor(patient, origins);
      if (ifMatch !== undefined && !matches(ifMatch, current.etag))
        throw new Failure(412, 'The plan has changed since you read it. Read it again.');
      const state = await this.monitoring.load(work, patient);
      // An order is given in sight of the risk that the clinician is shown.
      const seen = state.isRestricted ? await this.views.factsFor(work, state) : state;
      const { urgency, plan: inForce } = this.monitoring.standingOf(seen);
      const faults = this.faultsIn(request, urgency);
      if (faults.length > 0) throw unprocessable(faults);

      const settings = settingsIn(request);
      const namesRuleSet = request.ruleSet !== undefined;
      // A retry must not pass for a new order, given in sight of a risk that has risen since.
      if (isDeepStrictEqual(settings, settingsOf(inForce)) && namesRuleSet === inForce.namesRuleSet) {
        work.audit({ action: 'read', resource: 'monitoring-plan' }, [patient]);
        return current;
      }

      const plan: Plan = {
        id: newId(),
        ...settings,
        setAt: new Date().toISOString(),
        setBy: authorOf(clinician),
        urgencyWhenSet: urgency,
        encounterId: ongoingAmong(patient.stays)?.encounterId,
        namesRuleSet,
      };
      this.repository.insertPlan(work, patient.patientId, plan);
      work.audit({ action: 'update', resource: 'monitoring-plan', detail: JSON.stringify(settings) }, [
        patient,
      ]);
      patient.plans.push(plan);
      state.evidence = await this.monitoring.weighHistory(work, patient);
      await this.monitoring.publish(work, state, 'plan');
      return this.replyFor(patient, origins);
    });
  }

  /**
   * The settings of a withheld plan are shown, since they govern the care, but not why or by whom it was ordered.
   * The tag also changes when a move or a discharge ends a part of the plan.
   */
  private replyFor(patient: PatientHistory, origins: Map<string, Origin>): TaggedPlan {
    const isWithheld = (plan?: Plan): boolean => !!plan && !!origins.get(plan.id)?.withheldBy;
    const latest = patient.plans.at(-1);
    const settings = settingsOf(planNow(patient, this.rules, Date.now()));
    if (isWithheld(latest)) Object.assign(settings, { reason: null, orderedBy: null });
    const history = patient.plans
      .filter((plan) => !isWithheld(plan))
      .slice(-limits.pageSize)
      .reverse()
      .map(({ encounterId, namesRuleSet, isCombined, mergeId, ...version }) => version);
    const digest = createHash('sha256')
      .update(JSON.stringify([latest?.id, settings]))
      .digest('base64url');
    return {
      plan: { ...settings, history, withheld: patient.plans.some(isWithheld) },
      etag: `"${digest.slice(0, 16)}"`,
    };
  }

  private faultsIn(
    { ruleSet: id = news2.id, spo2Scale, intervalMinutes = 0, pausedUntil, orderedBy }: PlanRequest,
    urgency: Urgency,
  ): Fault[] {
    const usual = this.rules.policy[urgency].nextSetWithinMinutes;
    const pauseMs = pausedUntil ? Date.parse(pausedUntil) - Date.now() : undefined;
    const rules: [boolean, string, string][] = [
      [
        !hasSpo2Scale2(this.rules.require(id)) && spo2Scale === 2,
        'spo2Scale',
        `must be 1: rule set ${id} has no scale 2`,
      ],
      [
        pauseMs !== undefined && (pauseMs <= 0 || pauseMs > longestPauseMs),
        'pausedUntil',
        'must be in the future, and within a year',
      ],
      [!orderedBy && spo2Scale === 2, 'orderedBy', 'must name the physician who ordered scale 2'],
      [
        !orderedBy && intervalMinutes > usual,
        'orderedBy',
        `must name the physician who ordered an interval longer than ${usual} minutes`,
      ],
      [!orderedBy && pauseMs !== undefined, 'orderedBy', 'must name the physician who ordered the pause'],
    ];
    return rules.flatMap(([isBroken, field, problem]) =>
      isBroken ? [{ field, message: `${field} ${problem}` }] : [],
    );
  }
}

/** A proxy that compresses a reply marks its tag as weak, so a weak tag matches too. */
function matches(ifMatch: string, etag: string): boolean {
  return ifMatch.split(',').some((tag) => ['*', etag].includes(tag.trim().replace(/^W\//, '')));
}

function settingsIn({
  ruleSet,
  spo2Scale,
  intervalMinutes,
  pausedUntil,
  orderedBy,
  reason,
}: PlanRequest): PlanSettings {
  return {
    ruleSet: ruleSet ?? news2.id,
    spo2Scale: spo2Scale ?? 1,
    intervalMinutes: intervalMinutes ?? null,
    pausedUntil: pausedUntil ? new Date(pausedUntil).toISOString() : null,
    orderedBy: orderedBy ?? null,
    reason,
  };
}

function settingsOf({ namesRuleSet, relaxation, ...settings }: PlanInForce): PlanSettings {
  return settings;
}
