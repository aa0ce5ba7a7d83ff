import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { Any, MoreThan } from 'typeorm';
import { SetDoubtEntity } from '../../patients/merging/set-doubt.entity.js';
import type { PatientHistory } from '../../patients/patient-history.js';
import { StayEntity } from '../../patients/stay.entity.js';
import { Database } from '../../platform/database/database.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { AssessmentEntity } from '../../vitals/assessment.entity.js';
import { LatestReadingsEntity } from '../../vitals/readings/latest-readings.entity.js';
import { SetRepository } from '../../vitals/set.repository.js';
import { EscalationEntity } from '../escalations/escalation.entity.js';
import type { Timeline } from '../rules/clock-correction.js';
import { MonitoringStateEntity } from './monitoring-state.entity.js';
import type { PatientAtProvider } from './system.repository.js';

/** Reads and rewrites the times in a patient's record, for when the clock has been set back. */
@Injectable()
export class TimelineRepository {
  constructor(
    private readonly database: Database,
    private readonly sets: SetRepository,
  ) {}

  async load(work: UnitOfWork, patient: PatientHistory, setsSince: number): Promise<Timeline> {
    const { patientId, recordIds, stays, plans, setsDoubtedAt } = patient;
    const [sets, escalations, readings] = await Promise.all([
      this.sets.standingSince(work, recordIds, setsSince),
      work.repository(EscalationEntity).findBy({ patientId: Any(recordIds) }),
      work.repository(LatestReadingsEntity).findOneBy({ patientId }),
    ]);
    const redRuns = readings?.reds ?? [];
    return {
      sets,
      stays,
      plans,
      setsDoubtedAt,
      escalations: escalations.map(({ content }) => content),
      redRuns,
    };
  }

  /** Stores what differs, but for the plans: their table is append-only, so their times go with the board's row. */
  async save(
    work: UnitOfWork,
    { patientId, recordIds }: PatientHistory,
    before: Timeline,
    after: Timeline,
  ): Promise<void> {
    const assessments = work.repository(AssessmentEntity);
    for (const { id, countsAt, arrivedBy } of changed(before.sets, after.sets)) {
      const stored = await assessments.findOneBy({ id });
      if (stored) await assessments.update({ id }, { content: { ...stored.content, countsAt, arrivedBy } });
    }
    for (const stay of changed(before.stays, after.stays))
      await work.repository(StayEntity).update({ encounterId: stay.encounterId }, { content: stay });
    for (const content of changed(before.escalations, after.escalations)) {
      const { id, openedAt, acknowledgeBy } = content;
      const climbsAt = acknowledgeBy ? new Date(acknowledgeBy) : null;
      await work
        .repository(EscalationEntity)
        .update({ id }, { openedAt: new Date(openedAt), climbsAt, content });
    }
    await work.repository(LatestReadingsEntity).update({ patientId }, { reds: after.redRuns });
    if (after.setsDoubtedAt !== undefined) {
      const since = new Date(after.setsDoubtedAt);
      await work
        .repository(SetDoubtEntity)
        .update({ patientId: Any(recordIds), since: MoreThan(since) }, { since });
    }
  }

  /** Across all care providers: those who are admitted or have an open escalation, and were last changed after `now`. */
  patientsChangedAfter(now: number): Promise<PatientAtProvider[]> {
    return this.database.withConnection(({ manager }) =>
      manager
        .createQueryBuilder(MonitoringStateEntity, 'm')
        .select('m.careProvider', 'careProvider')
        .addSelect('m.patientId', 'patientId')
        .leftJoin(EscalationEntity, 'e', 'e.patientId = m.patientId AND e.isOpen')
        // The CASE keeps PostgreSQL from parsing the JSON of everyone who has ever been admitted.
        .andWhere(
          `CASE WHEN m.locationIds IS NOT NULL OR e.id IS NOT NULL THEN (m.evidence -> 'clock' ->> 'changedAt')::float8 > :now END`,
          { now },
        )
        .getRawMany(),
    );
  }

  /** Across all care providers: a set that was overdue only by the wrong clock is announced again once it really is. */
  async forgetOverdueAfter(now: Date): Promise<void> {
    await this.database.withConnection(({ manager }) =>
      manager.update(
        MonitoringStateEntity,
        { isOverdueTold: true, dueAt: MoreThan(now) },
        { isOverdueTold: false },
      ),
    );
  }
}

const changed = <T>(before: T[], after: T[]): T[] =>
  after.filter((each, index) => !isDeepStrictEqual(each, before[index]));
