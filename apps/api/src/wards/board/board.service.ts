import { Injectable } from '@nestjs/common';
import type { Location } from 'fhir/r4.js';
import { isWard, shownNameOf } from '#fhir-mapping';
import type { Clinician } from '../../auth/actor.js';
import { locationsBelow, permitLocations } from '../../directory/locations.js';
import { StaffDirectory } from '../../directory/staff-directory.js';
import { Clock } from '../../platform/clock.js';
import { periodOf } from '../../platform/http/paging.js';
import type { PeriodQuery } from '../../platform/http/paging.js';
import { Settings } from '../../platform/settings.js';
import { WorkRunner } from '../../record/work-runner.js';
import type { View } from '../events/view.js';
import { wardView } from '../events/ward-view.js';
import { EscalationRepository } from '../escalations/escalation.repository.js';
import { BoardReader } from '../reader/board-reader.js';
import { byUrgency, hasPassed, rowJsonAt } from '../rules/board-order.js';
import type { Ward } from './board.dto.js';
import type { Quality } from './quality.dto.js';
import { qualityOf } from './quality.js';
import { QualityRepository } from './quality.repository.js';

const defaultPeriodMs = 30 * 24 * 60 * 60_000;

/** A ward, as the clinicians of its care unit see it. */
@Injectable()
export class BoardService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly staff: StaffDirectory,
    private readonly reader: BoardReader,
    private readonly escalations: EscalationRepository,
    private readonly counts: QualityRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  async wards(clinician: Clinician): Promise<Ward[]> {
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    return this.runner.read(clinician, async ({ store }) => {
      const managed = await store.all<Location>({
        type: 'Location',
        keys: [[{ term: `organization=${careUnitId}` }]],
      });
      return managed
        .filter(({ resource }) => isWard(resource))
        .map(({ id, resource }) => ({ id, name: shownNameOf(resource) ?? id }));
    });
  }

  /** Gives a Board as JSON text, since its rows are stored that way. */
  async board(clinician: Clinician, wardId: string): Promise<string> {
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    return this.runner.read(clinician, async (work) => {
      const rows = await this.reader.rows(work, wardId, careUnitId);
      const asOf = this.clock.date().toISOString();
      work.audit({
        action: 'search',
        resource: `wards/${wardId}/board`,
        patients: rows.map(({ order }) => order.patientId),
      });
      const patients = rows
        .sort((a, b) => byUrgency(a.order, b.order, asOf))
        .map(({ json, order }) => rowJsonAt(json, order, asOf));
      const sendsAlerts = this.settings.env.ALERT_ROUTES_FILE !== undefined;
      return `{"patients":[${patients.join()}],"asOf":"${asOf}","sendsAlerts":${String(sendsAlerts)}}`;
    });
  }

  async quality(clinician: Clinician, wardId: string, query: PeriodQuery): Promise<Quality> {
    const { to = this.clock.now() + 1, from = to - defaultPeriodMs } = periodOf(query, this.settings);
    const period = [new Date(from), new Date(to)] as const;
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    return this.runner.read(clinician, async (work) => {
      const rows = await this.reader.rows(work, wardId, careUnitId);
      const below = await locationsBelow(work.store, [wardId], careUnitId);
      const locationIds = [wardId, ...below.map(({ id }) => id)];
      const counts = await this.counts.count(work, locationIds, ...period);
      const escalations = await this.escalations.openedAt(work, locationIds, ...period);
      work.audit({ action: 'search', resource: `wards/${wardId}/quality` });
      const now = this.clock.date().toISOString();
      const overdue = rows.filter(({ order }) => hasPassed(order.dueAt, now));
      return qualityOf(
        counts,
        escalations,
        overdue.flatMap(({ order }) => order.dueAt ?? []),
        ...period,
        this.settings.env.TIME_ZONE,
      );
    });
  }

  /** What the clinician's stream will show. Opening it is audited. */
  async view(clinician: Clinician, wardId: string): Promise<View> {
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    const view = wardView(wardId, careUnitId, (work, ids) => this.reader.restrictedRows(work, wardId, ids));
    return this.runner.read(clinician, async (work) => {
      await permitLocations([wardId], work, careUnitId);
      work.audit({ action: 'search', resource: view.resource });
      return view;
    });
  }
}
