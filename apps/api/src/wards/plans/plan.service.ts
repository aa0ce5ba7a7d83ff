import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { hasSpo2Scale2, news2 } from '#scoring';
import type { Urgency } from '#scoring';
import type { Clinician } from '../../auth/actor.js';
import { WorkRunner } from '../../record/unit-of-work.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { unprocessable } from '../../platform/failure.js';
import type { Fault } from '../../platform/failure.js';
import { newId } from '../../platform/ids.js';
import { RuleBook } from '../../scoring/rule-book.js';
import { authorOf } from '../../record/author.js';
import type { Watch } from '../watch.js';
import { Watches } from '../watches.js';
import type { MonitoringPlan, PlanSettings } from './plan.dto.js';
import type { PlanRequest } from './plan.request.js';
import { PlanRepository } from './plan.repository.js';

const longestPauseMs = 366 * 24 * 60 * 60_000;

@Injectable()
export class PlanService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly watches: Watches,
    private readonly rules: RuleBook,
  ) {}

  read(clinician: Clinician, patientId: string): Promise<MonitoringPlan> {
    return this.runner.read(clinician, async (work) => {
      const watch = await this.watches.read(work, patientId);
      work.audit({ action: 'read', resource: 'monitoring-plan' }, [watch]);
      return planOf(watch, work);
    });
  }

  set(clinician: Clinician, patientId: string, request: PlanRequest): Promise<MonitoringPlan> {
    return this.runner.write(clinician, { action: 'update', resource: 'monitoring-plan' }, async (work) => {
      const watch = await this.watches.open(work, patientId);
      const { urgency } = this.watches.standing(watch);
      const faults = this.faultsIn(request, urgency);
      if (faults.length > 0) throw unprocessable(faults);

      const settings = settingsOf({
        ...request,
        pausedUntil: request.pausedUntil && new Date(request.pausedUntil).toISOString(),
      });
      // A retry must not pass for a new order, given in sight of a risk that has risen since.
      if (isDeepStrictEqual(settings, settingsOf(watch.plan))) {
        work.audit({ action: 'read', resource: 'monitoring-plan' }, [watch]);
        return planOf(watch, work);
      }
      watch.plan = {
        id: newId(),
        ...settings,
        setAt: new Date().toISOString(),
        setBy: authorOf(clinician),
        urgencyWhenSet: urgency,
      };
      new PlanRepository(work.own).insert(patientId, watch.plan);
      work.audit({ action: 'update', resource: 'monitoring-plan', detail: JSON.stringify(settings) }, [
        watch,
      ]);
      this.watches.publish(work, watch, 'plan');
      return planOf(watch, work);
    });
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

function settingsOf(given: Partial<PlanSettings> = {}): PlanSettings {
  const {
    ruleSet = news2.id,
    spo2Scale = 1,
    intervalMinutes = null,
    pausedUntil = null,
    orderedBy = null,
    reason = null,
  } = given;
  return { ruleSet, spo2Scale, intervalMinutes, pausedUntil, orderedBy, reason };
}

async function planOf({ patientId, plan }: Watch, work: ReadWork): Promise<MonitoringPlan> {
  return { ...settingsOf(plan), history: await new PlanRepository(work.own).history(patientId) };
}
