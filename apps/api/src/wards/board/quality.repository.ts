import { Injectable } from '@nestjs/common';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import { MissedSetEntity } from '../monitoring/missed-set.entity.js';
import { SetTimingEntity } from '../monitoring/set-timing.entity.js';

/** Of a complete set, as known on its arrival. The numbers are milliseconds since 1970. */
export interface Timing {
  setId: string;
  /** Absent for the first set of a stay, and while on leave. */
  wasDueAt?: number;
  /** When the complete set that made it due was measured. */
  follows?: string;
  nextDueAt: number;
}

/** Those of one quarter of an hour, which lies within one hour of the day in every time zone. */
export interface SetCounts {
  /** In milliseconds since 1970. A late set counts when it fell due. */
  at: number;
  sets: number;
  complete: number;
  /** Those that had a due time, and those that were overdue when the monitoring stopped. */
  due: number;
  onTime: number;
}

@Injectable()
export class QualityRepository {
  /** The table has no care provider of its own, and is read only through its set. */
  async recordTiming(work: UnitOfWork, { setId, wasDueAt, follows, nextDueAt }: Timing): Promise<void> {
    await work.transaction.manager.insert(SetTimingEntity, {
      assessmentId: setId,
      wasDueAt: wasDueAt === undefined ? null : new Date(wasDueAt),
      follows: follows === undefined ? null : new Date(follows),
      nextDueAt: new Date(nextDueAt),
    });
  }

  async recordMissed(work: UnitOfWork, patientId: string, dueAt: number, locationId: string): Promise<void> {
    await work
      .repository(MissedSetEntity)
      .upsert({ patientId, dueAt: new Date(dueAt), locationId }, ['patientId', 'dueAt']);
  }

  async forgetMissed(work: UnitOfWork, patientId: string, dueAt: number): Promise<void> {
    await work.repository(MissedSetEntity).delete({ patientId, dueAt: new Date(dueAt) });
  }

  /** Plain SQL, since it is a report over three tables with a lateral join. */
  count(work: ReadWork, locationIds: string[], from: Date, to: Date): Promise<SetCounts[]> {
    return work.query<SetCounts>(({ bind, accessCondition }) => {
      const [locations, start, end] = [bind(locationIds), bind(from), bind(to)];
      // A late entry or an invalidation may since have put another set before this one.
      const dueAt = `SELECT CASE WHEN b.measured_at = own.follows THEN own.was_due_at ELSE earlier.next_due_at END AS due_at
        FROM set_timing own, assessment b, set_timing earlier
        WHERE own.assessment_id = a.id AND own.was_due_at IS NOT NULL AND earlier.assessment_id = b.id
          AND b.patient_id = a.patient_id AND b.invalidation IS NULL AND (b.measured_at, b.id) < (a.measured_at, a.id)
        ORDER BY b.measured_at DESC, b.id DESC LIMIT 1`;
      return `SELECT (floor(extract(epoch FROM least(measured_at, due_at)) / 900) * 900000)::float8 AS at,
          count(measured_at)::int AS sets, count(*) FILTER (WHERE is_complete)::int AS complete,
          count(due_at)::int AS due, count(*) FILTER (WHERE measured_at <= due_at)::int AS "onTime"
        FROM (
          SELECT measured_at, is_complete, due_at FROM assessment a LEFT JOIN LATERAL (${dueAt}) before ON true
          WHERE ${accessCondition('a')} AND location_id = ANY (${locations}) AND measured_at >= ${start} AND measured_at < ${end}
            AND invalidation IS NULL AND taken_up_by IS NULL
          UNION ALL
          SELECT NULL, false, due_at FROM missed_set m
          WHERE ${accessCondition('m')} AND m.location_id = ANY (${locations}) AND m.due_at >= ${start} AND m.due_at < ${end}) taken_or_missed
        GROUP BY 1`;
    });
  }
}
