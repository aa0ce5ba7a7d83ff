import { Injectable } from '@nestjs/common';
import { unscoredTypes } from '#fhir-mapping';
import { news2 } from '#scoring';
import type { Measurement, RuleSet, Score, Spo2Scale } from '#scoring';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { Invalidation } from '../../fhir/resources/observations/invalidation.js';
import { News2Service } from '../../fhir/resources/observations/news2.service.js';
import { newId } from '../../platform/ids.js';
import { RuleBook } from '../../scoring/rule-book.js';
import { authorOf } from '../../record/author.js';
import type { Escalation } from '../escalations/escalation.dto.js';
import { alarmIn, isWorse, opened, raised, withSetStruck } from '../rules/escalation.js';
import type { SetSummary, Standing } from '../rules/standing.js';
import type { Watch } from '../watch.js';
import { Watches } from '../watches.js';
import type { Assessment } from '../../bedside/assessment.dto.js';
import type { MissingMeasurement } from '../../bedside/assessment.request.js';
import { AssessmentRepository } from './assessment.repository.js';
import { warningsFor } from './warnings.js';

/** A set that has been scored, stored as Observations and audited as a calculation. */
export interface ScoredSet {
  source: Assessment['source'];
  measuredAt: Date;
  ruleSet: RuleSet;
  spo2Scale: Spo2Scale;
  result: Score;
  calculationId: string;
  observationIds: Record<string, string>;
  unscored: Measurement[];
  missing?: MissingMeasurement[];
  concern?: boolean;
  note?: string;
}

export interface Effect {
  assessment: Assessment;
  standing: Standing;
  /** The one that it opened or raised. */
  escalation?: Escalation;
}

/** What a set does to a patient's state, whether it came from the bedside or over FHIR, and what its loss undoes. */
@Injectable()
export class Intake {
  constructor(
    private readonly watches: Watches,
    private readonly rules: RuleBook,
    news2Service: News2Service,
    invalidation: Invalidation,
  ) {
    news2Service.onRecorded(async (recorded, work) => {
      const unscored = recorded.measurements.filter(({ type }) => unscoredTypes.includes(type));
      const watch = await watches.open(work, recorded.patientId);
      const effect = this.take(
        work,
        watch,
        Object.assign({ source: 'fhir' as const, ruleSet: news2, unscored }, recorded),
      );
      return warningsFor(effect, watch, 'en');
    });
    invalidation.onInvalidated(({ patientId, observationIds, reason }, work) =>
      this.strike(work, patientId, { observationIds }, reason),
    );
  }

  take(work: UnitOfWork, watch: Watch, set: ScoredSet): Effect {
    const assessment = assessmentOf(set, watch.patientId, work);
    const summary = summaryOf(set, assessment.complete);
    const before = this.watches.standing(watch);
    const timing = {
      wasDueAt: before.latest && !watch.stay?.isOnLeave ? before.dueAt : undefined,
      follows: before.latest?.measuredAt,
      nextDueAt: this.watches.standing({ ...watch, sets: [summary] }).dueAt,
    };
    new AssessmentRepository(work.own).insert(assessment, summary, timing, watch.stay?.locationIds[0]);
    work.audit({ action: 'assess', resource: `assessments/${assessment.id}`, detail: set.calculationId }, [
      watch,
    ]);
    if (summary.measuredAt >= watch.setsFrom) watch.sets.push(summary);

    const escalation = this.escalationFor(assessment, summary, watch, before);
    if (escalation) this.watches.escalate(work, watch, escalation);
    return { assessment, escalation, standing: this.watches.publish(work, watch, 'assessment') };
  }

  async strike(
    work: UnitOfWork,
    patientId: string,
    which: { id?: string; observationIds?: string[] },
    reason: string,
  ): Promise<void> {
    const [by, now] = [authorOf(work.actor), Date.now()];
    work.lockPatient(patientId);
    const ids = await new AssessmentRepository(work.own).strike(patientId, which, {
      at: new Date(now).toISOString(),
      by,
      reason,
    });
    if (ids.length === 0) return;

    const watch = await this.watches.open(work, patientId);
    for (const id of ids) {
      work.audit({ action: 'invalidate', resource: `assessments/${id}`, detail: reason.slice(0, 1000) }, [
        watch,
      ]);
      const marked = watch.escalation && withSetStruck(watch.escalation, id, by, now);
      if (marked) this.watches.escalate(work, watch, marked);
    }
    this.watches.publish(work, watch, 'invalidation');
  }

  /** A late entry escalates as it would have in time: a better set after it would not have closed that. */
  private escalationFor(
    { id, concern, missing, recordedBy }: Assessment,
    summary: SetSummary,
    watch: Watch,
    before: Standing,
  ): Escalation | undefined {
    const hasUnobtainable = missing.some(({ reason }) => reason === 'unobtainable');
    const alarm = alarmIn(Object.assign({ assessmentId: id, concern, hasUnobtainable }, summary));
    if (!alarm) return undefined;
    const { policy } = this.rules;
    if (!watch.escalation) return opened(newId(), watch.patientId, alarm, recordedBy, policy, Date.now());
    return isWorse(alarm, watch.escalation, before)
      ? raised(watch.escalation, alarm, recordedBy, policy, Date.now())
      : undefined;
  }
}

function assessmentOf(set: ScoredSet, patientId: string, { actor }: UnitOfWork): Assessment {
  const { result, ruleSet, missing = [] } = set;
  const complete = missing.length === 0;
  return {
    id: newId(),
    patientId,
    measuredAt: set.measuredAt.toISOString(),
    complete,
    score: complete ? result.score : null,
    minimumScore: result.score,
    riskLevel: complete || result.riskLevel !== 'low' ? result.riskLevel : 'unknown',
    redScore: result.redScore,
    breakdown: result.breakdown,
    unscored: set.unscored,
    missing,
    concern: set.concern ?? false,
    note: set.note ?? null,
    ruleSet: ruleSet.id,
    rulesVersion: ruleSet.rulesVersion,
    spo2Scale: set.spo2Scale,
    calculationId: set.calculationId,
    observationIds: set.observationIds,
    source: set.source,
    recordedAt: new Date().toISOString(),
    recordedBy: authorOf(actor),
    invalidated: null,
  };
}

function summaryOf(
  { measuredAt, result, ruleSet, spo2Scale, source }: ScoredSet,
  isComplete: boolean,
): SetSummary {
  const { score, riskLevel, redScore, breakdown } = result;
  return {
    measuredAt: measuredAt.getTime(),
    recordedAt: Date.now(),
    isComplete,
    score,
    riskLevel,
    redScore,
    redTypes: breakdown.flatMap((each) => (each.score >= ruleSet.risk.redScoreFrom ? [each.type] : [])),
    ruleSet: ruleSet.id,
    spo2Scale: source === 'fhir' ? spo2Scale : undefined,
  };
}
