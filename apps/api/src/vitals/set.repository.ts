import { Injectable } from '@nestjs/common';
import {
  And,
  Any,
  ArrayContainedBy,
  ArrayOverlap,
  Between,
  Equal,
  IsNull,
  LessThan,
  LessThanOrEqual,
  MoreThanOrEqual,
} from 'typeorm';
import type { FindOperator, FindOptionsWhere, SelectQueryBuilder } from 'typeorm';
import { isId } from '../platform/ids.js';
import type { Withholding } from '../record/access-policy.js';
import { idsOfPerson } from '../record/same-person.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import { AssessmentEntity } from './assessment.entity.js';
import type { Invalidation, VitalSet } from './vital-set.js';

type Where = FindOptionsWhere<AssessmentEntity>;

/** A standing set is neither struck out nor part of a NEWS2. */
const standing = (): Where => ({ invalidation: IsNull(), takenUpBy: IsNull() });

/** One id is compared with plain equality, because the index then also gives the order. */
const anyOf = (ids: string[]): FindOperator<string> => (ids.length === 1 ? Equal(ids[0] ?? '') : Any(ids));

/** A Date cannot be infinite, so an open end becomes a time beyond those of all sets. */
const [earliest, latest] = [Date.UTC(-1, 0), Date.UTC(10_001, 0)];
const dateAt = (time: number): Date => new Date(Math.min(Math.max(time, earliest), latest));

@Injectable()
export class SetRepository {
  async insert(work: UnitOfWork, set: VitalSet, locationId?: string): Promise<void> {
    const { id, patientId, measuredAt, observationIds, careUnit, invalidated, ...fields } = set;
    await work.repository(AssessmentEntity).insert({
      id,
      patientId,
      locationId: locationId ?? null,
      measuredAt: new Date(measuredAt),
      isComplete: set.complete,
      observationIds: Object.values(observationIds),
      careUnit: careUnit ?? null,
      content: { ...fields, observationTypes: Object.keys(observationIds) },
    });
  }

  /** The id of a partial set that has become part of a NEWS2 gives that NEWS2. */
  async byId(work: ReadWork, id: string): Promise<VitalSet | undefined> {
    if (!isId(id)) return undefined;
    const sets = work.repository(AssessmentEntity);
    const found = await sets.findOneBy({ id });
    const current = found?.takenUpBy ? await sets.findOneBy({ id: found.takenUpBy }) : found;
    return current ? toSet(current) : undefined;
  }

  /** Struck out or not. */
  byIds(work: ReadWork, ids: string[]): Promise<VitalSet[]> {
    return this.find(work, { id: Any(ids) });
  }

  standingAmong(work: ReadWork, ids: string[]): Promise<VitalSet[]> {
    return this.find(work, { id: Any(ids), ...standing() });
  }

  standingSince(work: ReadWork, recordIds: string[], since: number): Promise<VitalSet[]> {
    return this.find(work, {
      patientId: anyOf(recordIds),
      measuredAt: MoreThanOrEqual(dateAt(since)),
      ...standing(),
    });
  }

  /** The standing sets that have any of these Observations. */
  restingOn(work: ReadWork, recordIds: string[], observationIds: string[]): Promise<VitalSet[]> {
    return this.find(work, {
      patientId: anyOf(recordIds),
      observationIds: ArrayOverlap(observationIds),
      ...standing(),
    });
  }

  /** Those that may be shown, newest first, struck out or not. `before` is the id of the last one on the page before. */
  async history(
    work: ReadWork,
    recordIds: string[],
    { from = -Infinity, to = Infinity, before }: { from?: number; to?: number; before?: string },
    most: number,
  ): Promise<VitalSet[]> {
    const query = this.visibleNewestFirst(work, {
      patientId: anyOf(recordIds),
      measuredAt: And(MoreThanOrEqual(dateAt(from)), LessThan(dateAt(to))),
      takenUpBy: IsNull(),
    });
    if (before)
      query.andWhere(
        `(a.measured_at, a.id) <
          ((SELECT measured_at FROM assessment WHERE id = :before AND patient_id = ANY (:recordIds)), :before)`,
        { before, recordIds },
      );
    return (await query.limit(most).getMany()).map(toSet);
  }

  /** Of those that may be shown. */
  async latestStanding(
    work: ReadWork,
    recordIds: string[],
    most: number,
    until = Infinity,
  ): Promise<VitalSet[]> {
    const where = { patientId: anyOf(recordIds), measuredAt: LessThanOrEqual(dateAt(until)), ...standing() };
    return (await this.visibleNewestFirst(work, where).limit(most).getMany()).map(toSet);
  }

  /** Of those that may be shown. */
  async standingAt(work: ReadWork, patientId: string, time: number): Promise<VitalSet[]> {
    const where = { patientId, measuredAt: new Date(time), ...standing() };
    return (await this.visibleNewestFirst(work, where).getMany()).map(toSet);
  }

  /**
   * By id: why each of the patient's sets that may not be shown is withheld. Of those before `since`, only `alsoIds`
   * are asked about. It is SQL since the access policy gives both its source and its answer.
   */
  async withheld(
    work: ReadWork,
    patientId: string,
    since = -Infinity,
    alsoIds: string[] = [],
  ): Promise<Map<string, Withholding>> {
    const rows = await work.query<{ id: string; why: Withholding }>(
      ({ bind, accessCondition, withholdable, withholds }) => {
        const ofPatient = `SELECT * FROM assessment WHERE patient_id = ANY (${idsOfPerson(`${bind(patientId)}::uuid`)})`;
        // OFFSET 0 keeps the planner from working out the answer twice for each set.
        return `SELECT id, why FROM (
          SELECT id, ${withholds('assessment', 'a')} AS why FROM ${withholdable(ofPatient)} a
          WHERE ${accessCondition('a')} AND (measured_at >= ${bind(dateAt(since))} OR id = ANY (${bind(alsoIds)})) OFFSET 0) sets
        WHERE why IS NOT NULL`;
      },
    );
    return new Map(rows.map(({ id, why }) => [id, why]));
  }

  /**
   * Marks the partial sets that hold nothing but Observations of this set as part of it, and gives them. The caller
   * holds the patient's lock. A merged Patient keeps their own sets, which an unmerge would otherwise lose.
   */
  async supersedePartialSets(
    work: UnitOfWork,
    { id, patientId, measuredAt, observationIds }: VitalSet,
  ): Promise<VitalSet[]> {
    // A NEWS2's vital signs are never more than a day from it, and the bound lets the index find them.
    const [time, dayMs] = [Date.parse(measuredAt), 24 * 60 * 60_000];
    const candidates = await this.find(work, {
      patientId,
      isComplete: false,
      measuredAt: Between(dateAt(time - dayMs), dateAt(time + dayMs)),
      observationIds: ArrayContainedBy(Object.values(observationIds)),
      ...standing(),
    });
    // A missing value, a concern or a child's chart says more than the Observations do, so such a set stays.
    const parts = candidates.filter(
      ({ missing, concern, ageMonths }) => missing.length === 0 && !concern && ageMonths === undefined,
    );
    if (parts.length > 0)
      await work
        .repository(AssessmentEntity)
        .update({ id: Any(parts.map((part) => part.id)) }, { takenUpBy: id });
    return parts;
  }

  async markStruckOut(work: UnitOfWork, id: string, invalidation: Invalidation): Promise<void> {
    await work.repository(AssessmentEntity).update({ id }, { invalidation });
  }

  private async find(work: ReadWork, where: Where): Promise<VitalSet[]> {
    return (await work.repository(AssessmentEntity).findBy(where)).map(toSet);
  }

  private visibleNewestFirst(work: ReadWork, where: Where): SelectQueryBuilder<AssessmentEntity> {
    return work
      .repository(AssessmentEntity)
      .createQueryBuilder('a')
      .andWhere(where)
      .andWhere(work.condition(({ withholds }) => `${withholds('assessment', 'a')} IS NULL`))
      .orderBy({ 'a.measuredAt': 'DESC', 'a.id': 'DESC' });
  }
}

function toSet({
  id,
  patientId,
  measuredAt,
  observationIds,
  content,
  invalidation,
  careUnit,
}: AssessmentEntity): VitalSet {
  const { observationTypes = [], ...fields } = content;
  return {
    id,
    patientId,
    measuredAt: measuredAt.toISOString(),
    observationIds: Object.fromEntries(
      observationTypes.map((type, place) => [type, observationIds[place] ?? '']),
    ),
    // The content of a set from before release 0.2.0 has the four fields above too, and those count.
    ...fields,
    invalidated: invalidation,
    careUnit: careUnit ?? undefined,
  };
}
