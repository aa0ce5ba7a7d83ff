import { Injectable } from '@nestjs/common';
import { Clock } from '../../platform/clock.js';
import { limits } from '../../platform/limits.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { EventTime } from './event-time.js';
import { Hl7EventTimeEntity } from './hl7-event-time.entity.js';

/** The time of the latest event about each Patient and Encounter. The caller holds the patient's lock. */
@Injectable()
export class EventTimeRepository {
  constructor(private readonly clock: Clock) {}

  /** A time that is in the future since the clock was set back is passed over, as `saveLatest` would have. */
  async latestOf(work: UnitOfWork, resourceId: string): Promise<EventTime | undefined> {
    const latest = await work.repository(Hl7EventTimeEntity).findOneBy({ resourceId });
    return latest && this.isPast(latest.recordedAt) ? latest : undefined;
  }

  /** A time in the future is not kept, since every event until then would count as old. */
  async saveLatest(
    work: UnitOfWork,
    resourceId: string,
    { recordedAt, happenedAt }: EventTime,
  ): Promise<void> {
    if (!this.isPast(recordedAt)) return;
    await work
      .repository(Hl7EventTimeEntity)
      .upsert(
        { resourceId, recordedAt, happenedAt: happenedAt && this.isPast(happenedAt) ? happenedAt : null },
        ['resourceId'],
      );
  }

  private isPast(time: Date): boolean {
    return time.getTime() <= this.clock.now() + limits.clockSkewMs;
  }
}
