import { Injectable } from '@nestjs/common';
import { Clock } from '../../platform/clock.js';
import { Database } from '../../platform/database/database.js';
import { firstIdAt, isId } from '../../platform/ids.js';
import { idsOfPerson } from '../../record/same-person.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import type { Origin } from '../../record/withheld.js';
import type { Reading, RedRun } from './reading.js';

export interface LatestReadings extends Origin {
  readings: Reading[];
  reds: RedRun[];
  auditedAt: Date | null;
}

@Injectable()
export class ReadingRepository {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** `wardUnit` is the care unit whose ward has the patient now, and so whose monitor it is. */
  async toAddTo(
    work: ReadWork,
    patientId: string,
    encounterId?: string,
  ): Promise<LatestReadings & { wardUnit: string | null }> {
    const [row] = await work.query<LatestReadings & { wardUnit: string | null }>(
      ({ bind, accessCondition }) =>
        `SELECT p.id AS "patientId", care_unit AS "careUnit", audited_at AS "auditedAt",
          coalesce(readings, '[]') AS readings, coalesce(reds, '[]') AS reds,
          (SELECT ward_units[1] FROM stay WHERE encounter_id = ${bind(encounterId)}) AS "wardUnit"
        FROM (SELECT ${bind(patientId)}::uuid AS id) p LEFT JOIN latest_readings l ON l.patient_id = p.id AND ${accessCondition('l')}`,
    );
    return row as LatestReadings & { wardUnit: string | null };
  }

  async toShow(
    work: ReadWork,
    patientId: string,
  ): Promise<(Origin & Pick<LatestReadings, 'readings'>) | undefined> {
    const rows = await work.query<Origin & Pick<LatestReadings, 'readings'>>(
      ({ bind, accessCondition, withholds }) =>
        `SELECT patient_id AS "patientId", care_unit AS "careUnit", readings, ${withholds('latest_readings', 'l')} AS "withheldBy"
        FROM latest_readings l WHERE patient_id = ${bind(patientId)} AND ${accessCondition('l')}`,
    );
    return rows[0];
  }

  async save(
    work: UnitOfWork,
    { patientId, careUnit, auditedAt, readings, reds }: LatestReadings,
  ): Promise<void> {
    const row = {
      patient_id: patientId,
      received_at: this.clock.date(),
      audited_at: auditedAt,
      care_unit: careUnit,
      readings: JSON.stringify(readings),
      reds: JSON.stringify(reds),
    };
    await work.insert('latest_readings', row, 'patient_id');
  }

  async keepOffered(work: UnitOfWork, patientId: string, readings: Reading[]): Promise<void> {
    for (const reading of readings)
      await work.insert(
        'offered_reading',
        { id: reading.id, patient_id: patientId, content: JSON.stringify(reading) },
        'id',
      );
  }

  async offered(work: ReadWork, patientId: string, ids: string[]): Promise<Reading[]> {
    const rows = await work.query<{ content: Reading }>(
      ({ bind, accessCondition }) =>
        `SELECT content FROM offered_reading o WHERE id = ANY (${bind(ids.filter(isId))})
          AND patient_id = ANY (${idsOfPerson(`${bind(patientId)}::uuid`)}) AND ${accessCondition('o')}`,
    );
    return rows.map(({ content }) => content);
  }

  /** Across all care providers. A reading that a nurse used has been copied into her set. */
  async dropBefore(time: Date): Promise<void> {
    await this.database.query('DELETE FROM offered_reading WHERE id < $1', [firstIdAt(time.getTime())]);
    await this.database.query(
      `UPDATE latest_readings SET readings = '[]' WHERE patient_id = ANY (ARRAY(
        SELECT patient_id FROM latest_readings WHERE received_at < $1 AND readings::text <> '[]' FOR UPDATE SKIP LOCKED))`,
      [time],
    );
  }
}
