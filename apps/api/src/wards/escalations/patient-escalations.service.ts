import { Injectable } from '@nestjs/common';
import type { Clinician } from '../../auth/actor.js';
import { addNames } from '../../directory/staff-names.js';
import { pageOf, periodOf } from '../../platform/http/paging.js';
import type { PageQuery } from '../../platform/http/paging.js';
import { Settings } from '../../platform/settings.js';
import { WorkRunner } from '../../record/work-runner.js';
import { PatientReader } from '../reader/patient-reader.js';
import { EscalationRepository } from './escalation.repository.js';
import type { EscalationPage } from './patient-escalations.dto.js';

/** One patient's escalations, for their chart. */
@Injectable()
export class PatientEscalationsService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly reader: PatientReader,
    private readonly escalations: EscalationRepository,
    private readonly settings: Settings,
  ) {}

  list(clinician: Clinician, patientId: string, query: PageQuery): Promise<EscalationPage> {
    const filter = { ...periodOf(query, this.settings), before: query.cursor };
    return this.runner.readSnapshot(clinician, async (work) => {
      const view = await this.reader.read(work, patientId);
      const { patient } = view;
      const page = await pageOf(query, (most) =>
        this.escalations.ofPatient(work, patient.recordIds, filter, most),
      );
      const read = await Promise.all(page.items.map((each) => this.reader.escalation(work, view, each)));
      const items = read.flatMap(({ visible }) => visible ?? []);
      await work.auditReading({ action: 'search', resource: 'escalations' }, [patient, ...items]);
      await addNames(
        work.store,
        items.flatMap(({ acknowledgedBy, closedBy, steps }) => [
          acknowledgedBy,
          closedBy,
          ...steps.map(({ by }) => by),
        ]),
      );
      return { items, nextCursor: page.nextCursor, withheld: view.withheldSets.size > 0 };
    });
  }
}
