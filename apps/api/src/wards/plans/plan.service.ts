import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { hasSpo2Scale2, news2 } from '#scoring';
import type { Urgency } from '#scoring';
import type { Clinician } from '../../auth/actor.js';
import { Sessions } from '../../fhir/session.js';
import type { Session } from '../../fhir/session.js';
import { unprocessable } from '../../platform/failure.js';
import type { Fault } from '../../platform/failure.js';
import { newId } from '../../platform/ids.js';
import { RuleBook } from '../../scoring/rule-book.js';
import { authorOf } from '../author.js';
import type { Watch } from '../watch.js';
import { Watches } from '../watches.js';
import type { MonitoringPlan, PlanRequest, PlanSettings } from './plan.dto.js';
import { PlanRepository } from './plan.repository.js';

const longestPauseMs = 366 * 24 * 60 * 60_000;

@Injectable()
export class PlanService {
  constructor(
    private readonly sessions: Sessions,
    private readonly watches: Watches,
    private readonly rules: RuleBook,
  ) {}

  read(clinician: Clinician, patientId: string): Promise<MonitoringPlan> {
    return this.sessions.read(clinician, async (session) => {
      const watch = await this.watches.read(session, patientId);
      session.audit({ action: 'read', resource: 'monitoring-plan' }, [watch]);
      return planOf(watch, session);
    });
  }

  set(clinician: Clinician, patientId: string, request: PlanRequest): Promise<MonitoringPlan> {
    return this.sessions.write(
      clinician,
      { action: 'update', resource: 'monitoring-plan' },
      async (session) => {
        const watch = await this.watches.open(session, patientId);
        const { urgency } = this.watches.standing(watch);
        const faults = this.faultsIn(request, urgency);
        if (faults.length > 0) throw unprocessable(faults);

        const settings = settingsOf({
          ...request,
          pausedUntil: request.pausedUntil && new Date(request.pausedUntil).toISOString(),
        });
        // A retry must not pass for a new order, given in sight of a risk that has risen since.
        if (isDeepStrictEqual(settings, settingsOf(watch.plan))) {
          session.audit({ action: 'read', resource: 'monitoring-plan' }, [watch]);
          return planOf(watch, session);
        }
        watch.plan = {
          id: newId(),
          ...settings,
          setAt: new Date().toISOString(),
          setBy: authorOf(clinician),
          urgencyWhenSet: urgency,
        };
        new PlanRepository(session.own).insert(patientId, watch.plan);
        session.audit({ action: 'update', resource: 'monitoring-plan', detail: JSON.stringify(settings) }, [
          watch,
        ]);
        this.watches.publish(session, watch, 'plan');
        return planOf(watch, session);
      },
    );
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

async function planOf({ patientId, plan }: Watch, session: Session): Promise<MonitoringPlan> {
  return { ...settingsOf(plan), history: await new PlanRepository(session.own).history(patientId) };
}
