import { Injectable } from '@nestjs/common';
import { ageOn } from '#fhir-mapping';
import type { Clinician } from '../../auth/actor.js';
import { StaffDirectory } from '../../directory/staff-directory.js';
import { ongoingAmong } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import { timeOfId } from '../../platform/ids.js';
import { isoOf } from '../../platform/time.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { WorkRunner } from '../../record/work-runner.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import { BoardReader } from '../reader/board-reader.js';
import { PatientReader } from '../reader/patient-reader.js';
import { byUrgency, orderOf, rowAt } from '../rules/board-order.js';
import type { StoredRow } from '../rules/board.js';
import type { Facts } from '../rules/standing.js';
import { unknownRowOf } from '../rules/unreadable.js';
import type { Handover, HandoverRow } from './shift.dto.js';

/** The board with each patient's plan. It is read a few times a day, so nothing is stored for it. */
@Injectable()
export class HandoverService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly staff: StaffDirectory,
    private readonly boards: BoardReader,
    private readonly monitoring: MonitoringService,
    private readonly reader: PatientReader,
    private readonly clock: Clock,
  ) {}

  async read(clinician: Clinician, wardId: string): Promise<Handover> {
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    return this.runner.read(clinician, async (asked) => {
      const rows = await this.boards.rows(asked, wardId, careUnitId);
      // A ward always sees what its board rests on, unless that is blocked.
      const work = asked.withoutActiveChoice();
      const asOf = this.clock.date().toISOString();
      const ids = rows.map(({ order }) => order.patientId);
      const read = await this.reader.readEach(work, ids, (facts) => this.rowOf(work, wardId, facts, asOf));
      const patients = rows.flatMap(({ order, json }) => {
        const row = read.get(order.patientId);
        return row === undefined ? unreadableRowOf(JSON.parse(json) as StoredRow, asOf) : (row ?? []);
      });
      work.audit({ action: 'search', resource: `wards/${wardId}/handover` }, patients);
      return { patients: patients.sort((a, b) => byUrgency(orderOf(a), orderOf(b), asOf)), asOf };
    });
  }

  /** Null for a patient who has left since the board was read. */
  private async rowOf(
    work: ReadWork,
    wardId: string,
    facts: Facts,
    asOf: string,
  ): Promise<HandoverRow | null> {
    const [row, stay] = [this.monitoring.rowOf(facts), ongoingAmong(facts.patient.stays)];
    if (!row || !stay?.place.locationIds.includes(wardId)) return null;
    const { namesRuleSet, relaxation, ...plan } = (await this.reader.plans(work, facts.patient)).inForce;
    return {
      ...rowAt(row, asOf),
      age: ageOn(facts.patient.person, asOf) ?? null,
      admittedAt: isoOf(stay.since),
      plan: { ...row.plan, ...plan },
    };
  }
}

/** A patient whose record cannot be read is still handed over, with what the board knows. */
function unreadableRowOf(row: StoredRow, asOf: string): HandoverRow {
  const unknown = { ageBand: null, intervalMinutes: null, pausedUntil: null, orderedBy: null, reason: null };
  return {
    ...rowAt(unknownRowOf(row, Date.parse(asOf)), asOf),
    age: null,
    // The Encounter's id tells when the admission was recorded.
    admittedAt: timeOfId(row.encounterId).toISOString(),
    plan: { ...row.plan, ...unknown },
  };
}
