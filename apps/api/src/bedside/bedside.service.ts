import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { hasSpo2Scale2, isMalformed, news2, responseTo, urgencyOf } from '#scoring';
import type { Language, Score } from '#scoring';
import type { Clinician } from '../auth/actor.js';
import { Staff } from '../fhir/resources/directory/staff.js';
import type { Assignment } from '../fhir/resources/directory/staff.js';
import { WorkRunner } from '../record/unit-of-work.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { SetRecorder } from '../fhir/resources/observations/set-recorder.js';
import { badRequest, unprocessable } from '../platform/failure.js';
import { limits } from '../platform/limits.js';
import { calculationEntry } from '../scoring/calculation-record.js';
import { RuleBook } from '../scoring/rule-book.js';
import { isoOrNull } from '../platform/http/api-properties.js';
import { mostUrgent } from '../wards/rules/standing.js';
import type { Watch } from '../wards/watch.js';
import { Watches } from '../wards/watches.js';
import type { AssessmentResult } from './assessment.dto.js';
import type { AssessmentRequest } from './assessment.request.js';
import { AssessmentRepository } from '../wards/assessments/assessment.repository.js';
import { readSet } from '../wards/assessments/bedside-set.js';
import { Intake } from '../wards/assessments/intake.js';
import type { Effect } from '../wards/assessments/intake.js';
import { warningsFor } from '../wards/assessments/warnings.js';

const digestOf = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('base64');

/** One call from the bedside: score, store, audit and update the patient's state, or none of it. */
@Injectable()
export class BedsideService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly staff: Staff,
    private readonly rules: RuleBook,
    private readonly watches: Watches,
    private readonly recorder: SetRecorder,
    private readonly intake: Intake,
  ) {}

  async assess(
    clinician: Clinician,
    patientId: string,
    request: AssessmentRequest,
    language: Language,
    idempotencyKey?: string,
  ): Promise<AssessmentResult> {
    if (idempotencyKey !== undefined && !/^.{1,255}$/.test(idempotencyKey))
      throw badRequest('Idempotency-Key must be 1 to 255 characters.');
    // A key is its user's own, so two devices that count from 1 do not meet.
    const key = idempotencyKey && digestOf(clinician.subject, idempotencyKey);
    const timed = { ...request, measuredAt: request.measuredAt ?? new Date().toISOString() };
    const assignment = await this.staff.assignmentOf(clinician);

    return this.runner.write(
      clinician,
      { action: 'assess', resource: 'assessments' },
      async (work) => {
        const assessments = new AssessmentRepository(work.own);
        if (key) work.transaction.lock([`receipt ${key}`]);
        const [watch, receipt] = await Promise.all([
          this.watches.open(work, patientId),
          key ? assessments.receiptFor(key) : undefined,
        ]);
        const digest = key ? digestOf(patientId, canonical(request)) : '';
        if (receipt) {
          if (receipt.digest !== digest)
            throw unprocessable('This Idempotency-Key was used for another assessment.');
          work.audit(
            { action: 'read', resource: `assessments/${receipt.reply.id}`, detail: 'A repeated request' },
            [watch],
          );
          return receipt.reply;
        }

        const reply = await this.record(work, watch, timed, assignment, language);
        if (key) assessments.saveReceipt(key, { digest, reply });
        return reply;
      },
      patientId,
    );
  }

  private async record(
    work: UnitOfWork<Clinician>,
    watch: Watch,
    request: AssessmentRequest & { measuredAt: string },
    by: Assignment,
    language: Language,
  ): Promise<AssessmentResult> {
    const { patientId, plan } = watch;
    const { concern, note } = request;
    const ruleSet = this.rules.require(request.ruleSet ?? plan?.ruleSet ?? news2.id);
    const spo2Scale = hasSpo2Scale2(ruleSet) ? (plan?.spo2Scale ?? 1) : 1;
    const { measurements, unscored, missing, scored } = readSet(request, ruleSet, spo2Scale);

    const faults = scored.ok ? [] : scored.faults.map((fault) => this.rules.explain(fault));
    if (!scored.ok && scored.faults.some(isMalformed)) throw badRequest(faults);
    const measuredAt = new Date(request.measuredAt);
    if (measuredAt.getTime() > Date.now() + limits.clockSkewMs)
      faults.push({ field: 'measuredAt', message: 'measuredAt is more than five minutes ahead' });

    const input = {
      ruleSet,
      spo2Scale,
      measurements,
      missing: missing.map(({ type }) => type),
      patientRef: `Patient/${patientId}`,
    };
    const calculation = calculationEntry(work.actor, input, scored);
    if (!scored.ok) work.attempt = calculation;
    if (!scored.ok || faults.length > 0) throw unprocessable(faults);

    const { result } = scored;
    const news2Score = ruleSet === news2 && missing.length === 0 ? result.score : undefined;
    const set = {
      patientId,
      measuredAt,
      measurements: [...result.breakdown, ...unscored],
      spo2Scale,
      news2Score,
      note,
    };
    const observationIds = await this.recorder.record(work, set, by);
    work.audit(calculation);

    const { calculationId } = calculation.calculation;
    const scoredSet = {
      source: 'bedside' as const,
      measuredAt,
      ruleSet,
      spo2Scale,
      result,
      calculationId,
      observationIds,
      unscored,
      missing,
      concern,
      note,
    };
    return this.replyOf(this.intake.take(work, watch, scoredSet), result, watch, language);
  }

  private replyOf(
    { assessment, standing, escalation }: Effect,
    result: Score,
    watch: Watch,
    language: Language,
  ): AssessmentResult {
    const { policy } = this.rules;
    // A partial set cannot say "carry on as usual", or less than what is already known.
    const own = assessment.complete
      ? urgencyOf(result)
      : mostUrgent(urgencyOf(result), standing.urgency, 'low');
    const isAlarmed =
      assessment.concern || assessment.missing.some(({ reason }) => reason === 'unobtainable');
    const response = responseTo(policy, own, language);
    if (isAlarmed && escalation)
      response.advice = policy[mostUrgent(own, escalation.urgency)].advice[language];

    return Object.assign(assessment, {
      response,
      dueAt: watch.stay?.isOnLeave ? null : isoOrNull(standing.dueAt),
      escalation: escalation ?? null,
      warnings: warningsFor({ assessment, escalation }, watch, language),
    });
  }
}

/** The same request, whatever the order of its fields. */
function canonical({
  measurements,
  missing = [],
  ruleSet,
  measuredAt,
  concern = false,
  note,
}: AssessmentRequest): unknown[] {
  return [
    measurements.map(({ type, value }) => [type, value]),
    missing.map(({ type, reason }) => [type, reason]),
    ruleSet,
    measuredAt,
    concern,
    note,
  ];
}
