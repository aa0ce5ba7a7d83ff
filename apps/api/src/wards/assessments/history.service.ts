import { Injectable } from '@nestjs/common';
import type { Clinician } from '../../auth/actor.js';
import { Staff } from '../../fhir/resources/directory/staff.js';
import { WorkRunner } from '../../record/unit-of-work.js';
import { Invalidation } from '../../fhir/resources/observations/invalidation.js';
import { conflict, notFound } from '../../platform/failure.js';
import { pageOf, periodOf } from '../../platform/http/paging.js';
import type { PageQuery } from '../../platform/http/paging.js';
import { Settings } from '../../platform/settings.js';
import { Watches } from '../watches.js';
import type { Assessment, AssessmentPage } from '../../bedside/assessment.dto.js';
import { AssessmentRepository } from './assessment.repository.js';
import { Intake } from './intake.js';

/** The sets that have been taken: reading them, and striking one out. */
@Injectable()
export class HistoryService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly settings: Settings,
    private readonly staff: Staff,
    private readonly watches: Watches,
    private readonly intake: Intake,
    private readonly invalidation: Invalidation,
  ) {}

  list(clinician: Clinician, patientId: string, query: PageQuery): Promise<AssessmentPage> {
    const filter = { ...periodOf(query, this.settings), before: query.cursor };
    return this.runner.read(clinician, async (work) => {
      const watch = await this.watches.read(work, patientId);
      work.audit({ action: 'search', resource: 'assessments' }, [watch]);
      return pageOf(query, (most) => new AssessmentRepository(work.own).history(patientId, filter, most));
    });
  }

  async invalidate(clinician: Clinician, id: string, reason: string): Promise<Assessment> {
    const { practitioner } = await this.staff.assignmentOf(clinician);
    return this.runner.write(
      clinician,
      { action: 'invalidate', resource: `assessments/${id.slice(0, 64)}` },
      async (work) => {
        const assessments = new AssessmentRepository(work.own);
        const found = await assessments.byId(id);
        if (!found) throw notFound('There is no such assessment.');
        const { patientId } = found;
        await this.watches.open(work, patientId);
        if ((await assessments.byId(id))?.invalidated)
          throw conflict('The assessment is already struck out.');

        const shared = await assessments.sharedObservationIds(found);
        const observationIds = Object.values(found.observationIds).filter((each) => !shared.includes(each));
        await this.invalidation.retract({ patientId, observationIds, reason }, practitioner, work);
        // A set that was refused outright has no observation to fall with.
        await this.intake.strike(work, patientId, { id }, reason);
        return (await assessments.byId(id)) as Assessment;
      },
    );
  }
}
