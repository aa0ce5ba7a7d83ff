import { Injectable } from '@nestjs/common';
import { permitLocations } from '../../directory/locations.js';
import { ongoingAmong } from '../../patients/stay.js';
import { Clock } from '../../platform/clock.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { MonitoringStateRepository } from '../monitoring/monitoring-state.repository.js';
import type { RowAsText } from '../monitoring/monitoring-state.repository.js';
import { MonitoringService } from '../monitoring/monitoring.service.js';
import { orderOf } from '../rules/board-order.js';
import type { StoredRow } from '../rules/board.js';
import type { Facts } from '../rules/standing.js';
import { unknownBlockedRowOf } from '../rules/unreadable.js';
import { PatientReader } from './patient-reader.js';

/**
 * A ward's rows for one viewer. A stored row is sent as it is, unless the patient has a block: that one comes from
 * `PatientReader`. No active choice is asked for, since a ward always sees what its own board rests on.
 */
@Injectable()
export class BoardReader {
  constructor(
    private readonly states: MonitoringStateRepository,
    private readonly monitoring: MonitoringService,
    private readonly reader: PatientReader,
    private readonly clock: Clock,
  ) {}

  /** A ward of another care unit is refused. Without blocks it takes one round trip. */
  async rows(asked: ReadWork, wardId: string, careUnitId: string): Promise<RowAsText[]> {
    const work = asked.withoutActiveChoice();
    // The rows are asked for first, so that a ward that is handed to another unit between the two is refused.
    const [stored] = await Promise.all([
      this.states.rowsAt(work, wardId),
      permitLocations([wardId], work, careUnitId),
    ]);
    const restrictedIds = stored
      .filter(({ isRestricted }) => isRestricted)
      .map(({ order }) => order.patientId);
    if (restrictedIds.length === 0) return stored;

    const rebuilt = await this.rowsOf(work, wardId, restrictedIds);
    return [
      ...stored.filter(({ isRestricted }) => !isRestricted),
      ...[...rebuilt.values()].flatMap((row) =>
        row ? { order: orderOf(row), json: JSON.stringify(row) } : [],
      ),
    ];
  }

  /** For a stream. By patient, for those who have a block: their row as it is now, or null if they have left. */
  async restrictedRows(
    asked: ReadWork,
    wardId: string,
    patientIds: string[],
  ): Promise<Map<string, StoredRow | null>> {
    const work = asked.withoutActiveChoice();
    return this.rowsOf(work, wardId, await this.reader.restrictedAmong(work, patientIds));
  }

  private async rowsOf(
    work: ReadWork,
    wardId: string,
    patientIds: string[],
  ): Promise<Map<string, StoredRow | null>> {
    const rows = new Map<string, StoredRow | null>();
    for (const [id, row] of await this.reader.readEach(work, patientIds, (facts) =>
      this.rowAt(wardId, facts),
    ))
      rows.set(id, row === undefined ? await this.unknownRowAt(work, wardId, id) : row);
    return rows;
  }

  private rowAt(wardId: string, facts: Facts): StoredRow | null {
    const isHere = ongoingAmong(facts.patient.stays)?.place.locationIds.includes(wardId);
    return isHere ? (this.monitoring.rowOf(facts) ?? null) : null;
  }

  private async unknownRowAt(work: ReadWork, wardId: string, patientId: string): Promise<StoredRow | null> {
    const last = await this.states.findLastRow(work, patientId);
    return last?.place.locationIds.includes(wardId) ? unknownBlockedRowOf(last.row, this.clock.now()) : null;
  }
}
