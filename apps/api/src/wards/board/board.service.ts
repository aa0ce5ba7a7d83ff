import { Injectable } from '@nestjs/common';
import type { Location } from 'fhir/r4.js';
import { isWard } from '#fhir-mapping';
import type { Clinician } from '../../auth/actor.js';
import { locationsBelow, permitLocations } from '../../directory/locations.js';
import { StaffDirectory } from '../../directory/staff-directory.js';
import { Clock } from '../../platform/clock.js';
import { periodOf } from '../../platform/http/paging.js';
import type { PeriodQuery } from '../../platform/http/paging.js';
import { Settings } from '../../platform/settings.js';
import { WorkRunner } from '../../record/work-runner.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { ongoingAmong } from '../../patients/stay.js';
import type { View } from '../events/view.js';
import { wardView } from '../events/ward-view.js';
import { EscalationRepository } from '../escalations/escalation.repository.js';
import { MonitoringStateRepository } from '../monitoring/monitoring-state.repository.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import { ViewsService } from '../monitoring/views.service.js';
import type { RowOrder } from '../rules/board-order.js';
import { byUrgency, hasPassed, orderOf, rowJsonAt } from '../rules/board-order.js';
import type { StoredRow } from '../rules/board.js';
import type { Facts } from '../rules/standing.js';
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
    private readonly monitoring: MonitoringService,
    private readonly views: ViewsService,
    private readonly states: MonitoringStateRepository,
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
        .map(({ id, resource }) => ({ id, name: resource.name ?? id }));
    });
  }

  /** Gives a Board as JSON text, since its rows are stored that way. */
  board(clinician: Clinician, wardId: string): Promise<string> {
    return this.within(clinician, wardId, async (work) => {
      const rows = await this.rowsFor(work, wardId);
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

  quality(clinician: Clinician, wardId: string, query: PeriodQuery): Promise<Quality> {
    const { to = this.clock.now() + 1, from = to - defaultPeriodMs } = periodOf(query, this.settings);
    const period = [new Date(from), new Date(to)] as const;
    return this.within(clinician, wardId, async (work, careUnitId) => {
      const below = await locationsBelow(work.store, [wardId], careUnitId);
      const locationIds = [wardId, ...below.map(({ id }) => id)];
      const counts = await this.counts.count(work, locationIds, ...period);
      const escalations = await this.escalations.openedAt(work, locationIds, ...period);
      work.audit({ action: 'search', resource: `wards/${wardId}/quality` });
      const now = this.clock.date().toISOString();
      const overdue = (await this.rowsFor(work, wardId)).filter(({ order }) => hasPassed(order.dueAt, now));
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
  view(clinician: Clinician, wardId: string): Promise<View> {
    return this.within(clinician, wardId, (work, careUnitId) => {
      const view = wardView(wardId, careUnitId, (reading, ids) => this.restrictedRows(reading, wardId, ids));
      work.audit({ action: 'search', resource: view.resource });
      return Promise.resolve(view);
    });
  }

  /** By patient, for those who have something withheld: their row as it is now, or null if they have left. */
  private async restrictedRows(
    work: ReadWork,
    wardId: string,
    patientIds: string[],
  ): Promise<Map<string, StoredRow | null>> {
    const restricted = await this.views.loadRestricted(work.withoutActiveChoice(), patientIds);
    const isHere = ({ patient }: Facts): boolean =>
      !!ongoingAmong(patient.stays)?.place.locationIds.includes(wardId);
    return new Map(
      [...restricted].map(([id, facts]) => [id, (isHere(facts) && this.monitoring.rowOf(facts)) || null]),
    );
  }

  /** The stored rows, with those that may rest on something withheld worked out again without it. */
  private async rowsFor(work: ReadWork, wardId: string): Promise<{ order: RowOrder; json: string }[]> {
    // A ward always sees the sets that its board rests on, unless they are blocked.
    const reading = work.withoutActiveChoice();
    const rows = await this.states.rowsAt(reading, wardId);
    const restricted = rows.filter(({ isRestricted }) => isRestricted);
    const seen = await Promise.all(restricted.map(({ order }) => this.views.load(reading, order.patientId)));
    return [
      ...rows.filter(({ isRestricted }) => !isRestricted),
      ...seen
        .flatMap((facts) => this.monitoring.rowOf(facts) ?? [])
        .map((row) => ({ order: orderOf(row), json: JSON.stringify(row) })),
    ];
  }

  /** Runs the work once the ward is known to be the clinician's own. */
  private async within<T>(
    clinician: Clinician,
    wardId: string,
    task: (work: ReadWork, careUnitId: string) => Promise<T>,
  ): Promise<T> {
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    return this.runner.read(clinician, async (work) => {
      await permitLocations([wardId], work, careUnitId);
      return task(work, careUnitId);
    });
  }
}
