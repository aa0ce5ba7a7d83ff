import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { ageFault, hasSpo2Scale2 } from '#scoring';
import type { RuleSet } from '#scoring';
import type { Clinician } from '../../auth/actor.js';
import { addNames } from '../../directory/staff-names.js';
import { ageAt, ageToScoreBy } from '../../patients/age.js';
import type { PatientHistory } from '../../patients/patient-history.js';
import { PatientRepository } from '../../patients/patient.repository.js';
import { PatientsService } from '../../patients/patients.service.js';
import { defaultRuleSet, scoredAgeOf } from '../../patients/plan.js';
import type { Plan, PlanInForce, PlanSettings } from '../../patients/plan.js';
import { ongoingAmong } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import type { ErrorCode } from '../../platform/error-codes.js';
import { Failure, unprocessable } from '../../platform/failure.js';
import type { Fault } from '../../platform/failure.js';
import { newIdAfter } from '../../platform/ids.js';
import { limits } from '../../platform/limits.js';
import { authorOf } from '../../record/author.js';
import type { Author } from '../../record/author.js';
import { WorkRunner } from '../../record/work-runner.js';
import { RuleBook } from '../../scoring/rule-book.js';
import { MissedSets } from '../monitoring/missed-sets.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import { PatientReader } from '../reader/patient-reader.js';
import type { VisiblePlans } from '../reader/patient-view.js';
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
    private readonly missedSets: MissedSets,
    private readonly reader: PatientReader,
    private readonly rules: RuleBook,
    private readonly clock: Clock,
  ) {}

  read(clinician: Clinician, patientId: string): Promise<TaggedPlan> {
    return this.runner.readSnapshot(clinician, async (work) => {
      const patient = await this.patients.read(work, patientId);
      const plans = await this.reader.plans(work, patient);
      await work.auditReading({ action: 'read', resource: 'monitoring-plan' }, [patient, ...plans.origins]);
      const { plan, etag } = this.replyFor(patient, plans);
      const physician: Author | undefined = plan.orderedBy ? { id: plan.orderedBy } : undefined;
      await addNames(work.store, [physician, ...plan.history.map(({ setBy }) => setBy)]);
      return { plan: { ...plan, orderedByName: physician?.name }, etag };
    });
  }

  set(clinician: Clinician, patientId: string, request: PlanRequest, ifMatch?: string): Promise<TaggedPlan> {
    return this.runner.write(clinician, { action: 'update', resource: 'monitoring-plan' }, async (work) => {
      const patient = await this.patients.lock(work, patientId);
      const current = this.replyFor(patient, await this.reader.plans(work, patient));
      if (ifMatch !== undefined && !matches(ifMatch, current.etag))
        throw new Failure(412, 'The plan has changed since you read it. Read it again.');
      const state = await this.monitoring.load(work, patient);
      // An order is given in sight of the risk that the clinician is shown.
      const seen = await this.reader.facts(work, state);
      const { urgency, usualIntervalMinutes, plan: inForce } = this.monitoring.standingOf(seen);
      const ruleSet = request.ruleSet
        ? this.rules.require(request.ruleSet)
        : defaultRuleSet(patient.person, this.clock.now(), this.rules);
      const settings = settingsIn(request, ruleSet);
      const namesRuleSet = request.ruleSet !== undefined;
      const treatmentLimits = newLimitsIn(request, current.plan);
      const isLimitsOnly =
        treatmentLimits !== undefined && monitorsAlike({ ...settings, namesRuleSet }, inForce);
      const faults = [
        ...(isLimitsOnly ? [] : this.faultsIn(request, ruleSet, usualIntervalMinutes)),
        ...(isLimitsOnly ? [] : this.ageFaultsIn(request, ruleSet, patient)),
        ...limitsFaultsIn(request, patient),
      ];
      if (faults.length > 0) throw unprocessable(faults);

      // A retry must not pass for a new order, given in sight of a risk that has risen since.
      const last = patient.plans.at(-1);
      const repeats = (earlier: PlanSettings): boolean => isDeepStrictEqual(settings, settingsOf(earlier));
      const isRetry =
        treatmentLimits === undefined &&
        monitorsAlike({ ...settings, namesRuleSet }, inForce) &&
        (repeats(inForce) || (!!last?.isLimitsOnly && repeats(last)));
      if (isRetry) {
        work.audit({ action: 'read', resource: 'monitoring-plan' }, [patient]);
        return current;
      }

      const plan: Plan = {
        id: newIdAfter(last?.id),
        ...settings,
        setAt: this.clock.date().toISOString(),
        setBy: authorOf(clinician),
        urgencyWhenSet: urgency,
        encounterId: ongoingAmong(patient.stays)?.encounterId,
        namesRuleSet,
        treatmentLimits,
        isLimitsOnly: isLimitsOnly || undefined,
      };
      await this.repository.insertPlan(work, patient.patientId, plan);
      // An auditor needs to know that the limits changed, and not what they say.
      const limitsChange = treatmentLimits === null ? 'lifted' : treatmentLimits && 'set';
      const detail = JSON.stringify({ ...settings, treatmentLimits: limitsChange });
      work.audit({ action: 'update', resource: 'monitoring-plan', detail }, [patient]);
      const planned = { ...patient, plans: [...patient.plans, plan] };
      const workedOut = await this.monitoring.riskStateFromHistory(work, planned);
      const { dueAt } = await this.monitoring.publish(
        work,
        { ...state, ...workedOut, patient: planned },
        'plan',
      );
      await this.missedSets.count(work, state, dueAt);
      return this.replyFor(planned, await this.reader.plans(work, planned));
    });
  }

  /** The tag also changes when a move or a discharge ends a part of the plan. */
  private replyFor(patient: PatientHistory, plans: VisiblePlans): TaggedPlan {
    const latest = patient.plans.at(-1);
    const { inForce } = plans;
    const settings = settingsOf(inForce);
    const history = plans.versions
      .slice(-limits.pageSize)
      .reverse()
      .map(({ encounterId, namesRuleSet, isCombined, mergeId, isLimitsOnly, ...version }) => version);
    const ruleSet = this.rules.find(settings.ruleSet);
    const ageMonths =
      ruleSet && scoredAgeOf(patient.person, this.clock.now(), ruleSet, settings, this.rules.zone);
    const digest = createHash('sha256')
      .update(JSON.stringify([latest?.id, settings]))
      .digest('base64url');
    return {
      plan: {
        ...settings,
        ageMonths: ageMonths ?? null,
        namesRuleSet: inForce.namesRuleSet,
        treatmentLimits: plans.treatmentLimits,
        treatmentLimitsWithheld: plans.areLimitsWithheld || undefined,
        history,
        withheld: plans.isAnyWithheld,
      },
      etag: `"${digest.slice(0, 16)}"`,
    };
  }

  private faultsIn(
    { spo2Scale, intervalMinutes = 0, pausedUntil, orderedBy }: PlanRequest,
    ruleSet: RuleSet,
    usual: number,
  ): Fault[] {
    const pauseMs = pausedUntil ? Date.parse(pausedUntil) - this.clock.now() : undefined;
    const rules: [boolean, string, ErrorCode, string][] = [
      [
        !hasSpo2Scale2(ruleSet) && spo2Scale === 2,
        'spo2Scale',
        'no-scale-2',
        `must be 1: rule set ${ruleSet.id} has no scale 2`,
      ],
      [
        pauseMs !== undefined && (pauseMs <= 0 || pauseMs > longestPauseMs),
        'pausedUntil',
        'pause-out-of-range',
        'must be in the future, and within a year',
      ],
      [
        !orderedBy && spo2Scale === 2,
        'orderedBy',
        'order-needed',
        'must name the physician who ordered scale 2',
      ],
      [
        !orderedBy && intervalMinutes > usual,
        'orderedBy',
        'order-needed',
        `must name the physician who ordered an interval longer than ${usual} minutes`,
      ],
      [
        !orderedBy && pauseMs !== undefined,
        'orderedBy',
        'order-needed',
        'must name the physician who ordered the pause',
      ],
    ];
    return rules.flatMap(([isBroken, field, code, problem]) =>
      isBroken ? [{ field, code, message: `${field} ${problem}` }] : [],
    );
  }

  /** A birth date may still be to come, so an unknown age stops only an order that depends on it. */
  private ageFaultsIn({ ageBand }: PlanRequest, ruleSet: RuleSet, { person }: PatientHistory): Fault[] {
    const age = ageAt(person, this.clock.now(), this.rules.zone);
    const wrongAge = age && ageFault(ruleSet, age.least);
    if (wrongAge) return [{ field: 'ruleSet', code: 'not-for-age', message: wrongAge.message }];
    if (!ageBand || ageToScoreBy(ruleSet, age, ageBand) !== ageToScoreBy(ruleSet, age)) return [];
    return [
      {
        field: 'ageBand',
        code: 'not-for-age',
        message: `ageBand must be left out: rule set ${ruleSet.id} has no ${ageBand} age band for this patient`,
      },
    ];
  }
}

/** A proxy that compresses a reply marks its tag as weak, so a weak tag matches too. */
function matches(ifMatch: string, etag: string): boolean {
  return ifMatch.split(',').some((tag) => ['*', etag].includes(tag.trim().replace(/^W\//, '')));
}

function settingsIn(
  { spo2Scale, ageBand, intervalMinutes, pausedUntil, orderedBy, reason }: PlanRequest,
  ruleSet: RuleSet,
): PlanSettings {
  return {
    ruleSet: ruleSet.id,
    spo2Scale: spo2Scale ?? 1,
    ageBand: ageBand ?? null,
    intervalMinutes: intervalMinutes ?? null,
    pausedUntil: pausedUntil ? new Date(pausedUntil).toISOString() : null,
    orderedBy: orderedBy ?? null,
    reason,
  };
}

function settingsOf(plan: PlanSettings): PlanSettings {
  const { ruleSet, spo2Scale, ageBand, intervalMinutes, pausedUntil, orderedBy, reason } = plan;
  return { ruleSet, spo2Scale, ageBand, intervalMinutes, pausedUntil, orderedBy, reason };
}

/** Whether the two score and time the sets in the same way, whoever ordered them and why. */
function monitorsAlike(one: PlanInForce, other: PlanInForce): boolean {
  const keys = ['ruleSet', 'namesRuleSet', 'spo2Scale', 'ageBand', 'intervalMinutes', 'pausedUntil'] as const;
  return keys.every((key) => one[key] === other[key]);
}

/** Undefined when they stay as they are. Withheld limits are shown as null, so they can be replaced but not lifted unseen. */
function newLimitsIn({ treatmentLimits }: PlanRequest, shown: MonitoringPlan): string | null | undefined {
  const asked = treatmentLimits === '' ? null : treatmentLimits;
  return asked === shown.treatmentLimits ? undefined : asked;
}

function limitsFaultsIn({ treatmentLimits }: PlanRequest, { stays }: PatientHistory): Fault[] {
  if (!treatmentLimits || ongoingAmong(stays)) return [];
  const message = 'treatmentLimits must be left out: they hold for one stay, and the patient is not admitted';
  return [{ field: 'treatmentLimits', code: 'not-admitted', message }];
}
