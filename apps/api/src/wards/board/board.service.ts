import { Injectable } from '@nestjs/common';
import type { Location } from 'fhir/r4.js';
import { isWard } from '#fhir-mapping';
import type { Clinician } from '../../auth/actor.js';
import { locationsBelow } from '../../directory/locations.js';
import { Staff } from '../../directory/staff.js';
import { permitLocations } from '../../encounters/ward-list.js';
import { Sessions } from '../../fhir/session.js';
import type { Session } from '../../fhir/session.js';
import { periodOf } from '../../platform/http/paging.js';
import type { PeriodQuery } from '../../platform/http/paging.js';
import { Settings } from '../../platform/settings.js';
import { AssessmentRepository } from '../assessments/assessment.repository.js';
import { EscalationRepository } from '../escalations/escalation.repository.js';
import { byUrgency, rowAt } from '../rules/board.js';
import { WatchRepository } from '../watch.repository.js';
import type { Board, Quality, Ward } from './board.dto.js';
import { qualityOf } from './quality.js';

const defaultPeriodMs = 30 * 24 * 60 * 60_000;

/** A ward, as the clinicians of its care unit see it. */
@Injectable()
export class BoardService {
  constructor(
    private readonly sessions: Sessions,
    private readonly staff: Staff,
    private readonly settings: Settings,
  ) {}

  wards(clinician: Clinician): Promise<Ward[]> {
    return this.sessions.read(clinician, async ({ store }) => {
      const managed = await store.all<Location>({
        type: 'Location',
        keys: [[{ term: `organization=${await this.careUnitIdOf(clinician)}` }]],
      });
      return managed
        .filter(({ resource }) => isWard(resource))
        .map(({ id, resource }) => ({ id, name: resource.name ?? id }));
    });
  }

  board(clinician: Clinician, wardId: string): Promise<Board> {
    return this.within(clinician, wardId, async (session) => {
      const rows = await new WatchRepository(session.own).rowsAt(wardId);
      const asOf = new Date().toISOString();
      session.audit({
        action: 'search',
        resource: `wards/${wardId}/board`,
        patients: rows.map(({ patientId }) => patientId),
      });
      return { patients: rows.map((row) => rowAt(row, asOf)).sort(byUrgency), asOf };
    });
  }

  quality(clinician: Clinician, wardId: string, query: PeriodQuery): Promise<Quality> {
    const { to = Date.now() + 1, from = to - defaultPeriodMs } = periodOf(query, this.settings);
    const period = [new Date(from), new Date(to)] as const;
    return this.within(clinician, wardId, async (session) => {
      const below = await locationsBelow(session.store, [wardId], await this.careUnitIdOf(clinician));
      const locationIds = [wardId, ...below.map(({ id }) => id)];
      const counts = await new AssessmentRepository(session.own).count(locationIds, ...period);
      const escalations = await new EscalationRepository(session.own).openedAt(locationIds, ...period);
      session.audit({ action: 'search', resource: `wards/${wardId}/quality` });
      const now = new Date().toISOString();
      const overdue = (await new WatchRepository(session.own).rowsAt(wardId)).filter(
        (row) => rowAt(row, now).overdue,
      );
      return qualityOf(counts, escalations, overdue.length, ...period);
    });
  }

  /** Runs the work once the ward is known to be the clinician's own. */
  within<T>(clinician: Clinician, wardId: string, work: (session: Session) => Promise<T>): Promise<T> {
    return this.sessions.read(clinician, async (session) => {
      await permitLocations([wardId], session, await this.careUnitIdOf(clinician));
      return work(session);
    });
  }

  async careUnitIdOf(clinician: Clinician): Promise<string> {
    return (await this.staff.assignmentOf(clinician)).careUnitId;
  }
}
