import { Injectable } from '@nestjs/common';
import { Any, LessThan } from 'typeorm';
import { StayEntity } from '../../patients/stay.entity.js';
import { Clock } from '../../platform/clock.js';
import { Database } from '../../platform/database/database.js';
import { firstIdAt, isId } from '../../platform/ids.js';
import { SamePersonAs } from '../../record/same-person.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import type { Origin } from '../../record/withheld.js';
import { LatestReadingsEntity } from './latest-readings.entity.js';
import { OfferedReadingEntity } from './offered-reading.entity.js';
import type { Reading, RedRun } from './reading.js';

export interface LatestReadings extends Origin {
  patientId: string;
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
    const [latest, stay] = await Promise.all([
      work.repository(LatestReadingsEntity).findOneBy({ patientId }),
      encounterId
        ? work
            .repository(StayEntity)
            .findOne({ select: { encounterId: true, wardUnits: true }, where: { encounterId } })
        : null,
    ]);
    const { careUnit = null, auditedAt = null, readings = [], reds = [] } = latest ?? {};
    return { patientId, careUnit, auditedAt, readings, reds, wardUnit: stay?.wardUnits[0] ?? null };
  }

  /** It is SQL since the access policy's answer is no column of the entity. */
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
    await work.repository(LatestReadingsEntity).upsert(
      {
        patientId,
        receivedAt: this.clock.date(),
        // A time long past makes sure that the next reading is audited.
        auditedAt: auditedAt ?? new Date(0),
        careUnit: careUnit ?? null,
        readings,
        reds,
      },
      ['patientId'],
    );
  }

  async keepOffered(work: UnitOfWork, patientId: string, readings: Reading[]): Promise<void> {
    const rows = readings.map((reading) => ({ id: reading.id, patientId, content: reading }));
    if (rows.length > 0) await work.repository(OfferedReadingEntity).upsert(rows, ['id']);
  }

  async offered(work: ReadWork, patientId: string, ids: string[]): Promise<Reading[]> {
    const rows = await work
      .repository(OfferedReadingEntity)
      .findBy({ id: Any(ids.filter(isId)), patientId: SamePersonAs(patientId) });
    return rows.map(({ content }) => content);
  }

  /** Across all care providers. A reading that a nurse used has been copied into her set. */
  async dropBefore(time: Date): Promise<void> {
    await this.database.withConnection(async (connection) => {
      await connection.manager.delete(OfferedReadingEntity, { id: LessThan(firstIdAt(time.getTime())) });
      // This is SQL for the sake of SKIP LOCKED, so that tidying up never waits for a monitor's message.
      await connection.query(
        `UPDATE latest_readings SET readings = '[]' WHERE patient_id = ANY (ARRAY(
          SELECT patient_id FROM latest_readings WHERE received_at < $1 AND readings::text <> '[]' FOR UPDATE SKIP LOCKED))`,
        [time],
      );
    });
  }
}
