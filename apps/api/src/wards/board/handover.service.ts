import { Injectable } from '@nestjs/common';
import { ageOn } from '#fhir-mapping';
import type { Clinician } from '../../auth/actor.js';
import { permitLocations } from '../../directory/locations.js';
import { StaffDirectory } from '../../directory/staff-directory.js';
import { ongoingAmong } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { isoOf } from '../../platform/time.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { WorkRunner } from '../../record/work-runner.js';
import { MonitoringStateRepository } from '../monitoring/monitoring-state.repository.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import { ViewsService } from '../monitoring/views.service.js';
import { byUrgency, orderOf, rowAt } from '../rules/board-order.js';
import type { Handover, HandoverRow } from './shift.dto.js';

/** The board with each patient's plan. It is read a few times a day, so nothing is stored for it. */
@Injectable()
export class HandoverService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly staff: StaffDirectory,
    private readonly states: MonitoringStateRepository,
    private readonly monitoring: MonitoringService,
    private readonly views: ViewsService,
    private readonly clock: Clock,
  ) {}

  async read(clinician: Clinician, wardId: string): Promise<Handover> {
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    return this.runner.read(clinician, async (asked) => {
      await permitLocations([wardId], asked, careUnitId);
      // A ward always sees what its board rests on, unless that is blocked.
      const work = asked.withoutActiveChoice();
      const asOf = this.clock.date().toISOString();
      const patients: HandoverRow[] = [];
      for (const { order } of await this.states.rowsAt(work, wardId)) {
        const row = await this.rowOf(work, wardId, order.patientId, asOf);
        if (row) patients.push(row);
      }
      work.audit({ action: 'search', resource: `wards/${wardId}/handover` }, patients);
      return { patients: patients.sort((a, b) => byUrgency(orderOf(a), orderOf(b), asOf)), asOf };
    });
  }

  /** Undefined for a patient who has left while the others were read. */
  private async rowOf(
    work: ReadWork,
    wardId: string,
    patientId: string,
    asOf: string,
  ): Promise<HandoverRow | undefined> {
    const facts = await this.views.load(work, patientId);
    const [row, stay] = [this.monitoring.rowOf(facts), ongoingAmong(facts.patient.stays)];
    if (!row || !stay?.place.locationIds.includes(wardId)) return undefined;
    const { namesRuleSet, relaxation, ...plan } = await this.views.shownPlan(work, facts.patient);
    return {
      ...rowAt(row, asOf),
      age: ageOn(facts.patient.person, asOf) ?? null,
      admittedAt: isoOf(stay.since),
      plan: { ...row.plan, ...plan },
    };
  }
}
