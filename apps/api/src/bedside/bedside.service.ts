import { Injectable } from '@nestjs/common';
import type { Language } from '#scoring';
import { AssessmentsService } from '../assessments/assessments.service.js';
import { responseFor, warningsFor } from '../assessments/set-outcome.js';
import type { SetOutcome } from '../assessments/set-outcome.js';
import type { AuditEntry } from '../audit/audit-record.js';
import type { Clinician } from '../auth/actor.js';
import { StaffDirectory } from '../directory/staff-directory.js';
import { addNames } from '../directory/staff-names.js';
import { PatientsService } from '../patients/patients.service.js';
import { isoOrNull } from '../platform/time.js';
import { pageOf, periodOf } from '../platform/http/paging.js';
import type { PageQuery } from '../platform/http/paging.js';
import { Settings } from '../platform/settings.js';
import { WorkRunner } from '../record/work-runner.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { RuleBook } from '../scoring/rule-book.js';
import { SetRepository } from '../vitals/set.repository.js';
import type { Assessment, AssessmentPage, AssessmentResult } from './assessment.dto.js';
import type { AssessmentRequest, CorrectRequest } from './assessment.request.js';
import { Receipts } from './receipts.js';

/** The door for a nurse's own entry. */
@Injectable()
export class BedsideService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly staff: StaffDirectory,
    private readonly patients: PatientsService,
    private readonly assessments: AssessmentsService,
    private readonly sets: SetRepository,
    private readonly receipts: Receipts,
    private readonly rules: RuleBook,
    private readonly settings: Settings,
  ) {}

  assess(
    clinician: Clinician,
    patientId: string,
    request: AssessmentRequest,
    language: Language,
    key?: string,
  ): Promise<AssessmentResult> {
    const { measurements, missing, ruleSet, concern, note, expected } = request;
    const measuredAt = request.measuredAt ? new Date(request.measuredAt) : undefined;
    const set = {
      source: 'bedside',
      patientId,
      measuredAt,
      measurements,
      missing,
      ruleSet,
      concern,
      note,
      expected,
    } as const;
    const task = (work: UnitOfWork<Clinician>): Promise<AssessmentResult> =>
      this.receipts.once(work, key, [patientId, inFixedOrder(request)], async () =>
        this.resultOf(await this.assessments.recordSet(work, set), language),
      );
    return this.write(clinician, { action: 'assess', resource: 'assessments' }, task);
  }

  correct(
    clinician: Clinician,
    id: string,
    request: CorrectRequest,
    language: Language,
    key?: string,
  ): Promise<AssessmentResult> {
    return this.write(clinician, invalidationOf(id), (work) =>
      this.receipts.once(work, key, [id, request.reason, inFixedOrder(request)], async () =>
        this.resultOf(await this.assessments.correct(work, id, request), language),
      ),
    );
  }

  invalidate(clinician: Clinician, id: string, reason: string): Promise<Assessment> {
    return this.write(clinician, invalidationOf(id), (work) => this.assessments.strikeOut(work, id, reason));
  }

  list(clinician: Clinician, patientId: string, query: PageQuery): Promise<AssessmentPage> {
    const filter = { ...periodOf(query, this.settings), before: query.cursor };
    return this.runner.read(clinician, async (work) => {
      const patient = await this.patients.read(work, patientId);
      const [page, withheld] = await Promise.all([
        pageOf(query, (most) => this.sets.history(work, patient.recordIds, filter, most)),
        this.sets.withheld(work, patient.patientId),
      ]);
      await work.auditReading({ action: 'search', resource: 'assessments' }, [patient, ...page.items]);
      await addNames(
        work.store,
        page.items.flatMap(({ recordedBy, invalidated }) => [recordedBy, invalidated?.by]),
      );
      return { ...page, withheld: withheld.size > 0 };
    });
  }

  /** The clinician will stand as the performer of Observations, and so must be in the directory first. */
  private async write<T>(
    clinician: Clinician,
    attempt: AuditEntry,
    task: (work: UnitOfWork<Clinician>) => Promise<T>,
  ): Promise<T> {
    await this.staff.assignmentOf(clinician);
    return this.runner.write(clinician, attempt, task);
  }

  private resultOf(outcome: SetOutcome, language: Language): AssessmentResult {
    return {
      ...outcome.set,
      response: responseFor(outcome, this.rules, language),
      dueAt: isoOrNull(outcome.standing.dueAt),
      escalation: outcome.escalation ?? null,
      withheld: outcome.facts.withheld && true,
      warnings: warningsFor(outcome, this.rules, language),
    };
  }
}

const invalidationOf = (id: string): AuditEntry => ({
  action: 'invalidate',
  resource: `assessments/${id.slice(0, 64)}`,
});

/** The same request, whatever the order of its fields. Stored receipts were made with this very layout. */
function inFixedOrder(request: Partial<AssessmentRequest>): unknown[] {
  const { measurements = [], missing = [], ruleSet, measuredAt, concern = false, note } = request;
  return [
    measurements.map(({ type, value, readingId }) => (readingId ? [type, value, readingId] : [type, value])),
    missing.map(({ type, reason }) => [type, reason]),
    ruleSet,
    measuredAt,
    concern,
    note,
  ];
}
