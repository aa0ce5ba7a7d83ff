import { Injectable } from '@nestjs/common';
import { And, Any, IsNull, LessThan, MoreThanOrEqual } from 'typeorm';
import { isId } from '../../platform/ids.js';
import { limits } from '../../platform/limits.js';
import { idsOfPeople } from '../../record/same-person.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import type { Delivery, Escalation } from './escalation.dto.js';
import { EscalationEntity } from './escalation.entity.js';

const closedAt = `(e.content ->> 'closedAt')::timestamptz`;

const contentsOf = (rows: Pick<EscalationEntity, 'content'>[]): Escalation[] =>
  rows.map(({ content }) => content);

const columnsOf = (escalation: Escalation): Pick<EscalationEntity, 'climbsAt' | 'isOpen' | 'content'> => ({
  climbsAt: escalation.acknowledgeBy ? new Date(escalation.acknowledgeBy) : null,
  isOpen: escalation.status !== 'closed',
  content: escalation,
});

@Injectable()
export class EscalationRepository {
  async byId(work: ReadWork, id: string): Promise<Escalation | undefined> {
    return isId(id) ? (await work.repository(EscalationEntity).findOneBy({ id }))?.content : undefined;
  }

  /** The last to be closed. Of a merged person's escalations, a later one may have closed first. */
  async latestOf(work: ReadWork, recordIds: string[]): Promise<Escalation | undefined> {
    const row = await work
      .repository(EscalationEntity)
      .createQueryBuilder('e')
      .andWhere({ patientId: Any(recordIds) })
      .orderBy(closedAt, 'DESC')
      .addOrderBy('e.id', 'DESC')
      .limit(1)
      .getOne();
    return row?.content;
  }

  /** Those that were open at any time in the period, the newest first. */
  async ofPatient(
    work: ReadWork,
    recordIds: string[],
    { from, to, before }: { from?: number; to?: number; before?: string },
    most: number,
  ): Promise<Escalation[]> {
    const query = work
      .repository(EscalationEntity)
      .createQueryBuilder('e')
      .andWhere({ patientId: Any(recordIds) });
    if (before) query.andWhere({ id: LessThan(before) });
    if (to !== undefined) query.andWhere({ openedAt: LessThan(new Date(to)) });
    if (from !== undefined) query.andWhere(`(e.is_open OR ${closedAt} >= :from)`, { from: new Date(from) });
    return contentsOf(await query.orderBy('e.id', 'DESC').limit(most).getMany());
  }

  async openedAt(work: ReadWork, locationIds: string[], from: Date, to: Date): Promise<Escalation[]> {
    const where = { locationId: Any(locationIds), openedAt: And(MoreThanOrEqual(from), LessThan(to)) };
    return contentsOf(await work.repository(EscalationEntity).findBy(where));
  }

  /**
   * Those of the patients who are at the ward now, and those that were opened at one of its locations.
   * No index has the time of closing, so `openedSince` keeps the search from reading the ward's whole past.
   * It is plain SQL, since the query builder has no UNION.
   */
  async closedAt(
    work: ReadWork,
    wardId: string,
    locationIds: string[],
    { openedSince, closedSince }: { openedSince: Date; closedSince: Date },
  ): Promise<Escalation[]> {
    const rows = await work.query<{ content: Escalation }>(({ bind, accessCondition }) => {
      const patientIds = `ARRAY(SELECT patient_id FROM monitoring_state WHERE location_ids @> ARRAY[${bind(wardId)}::uuid])`;
      return `SELECT content FROM escalation e WHERE ${accessCondition('e')} AND id = ANY (ARRAY(
          SELECT id FROM escalation WHERE location_id = ANY (${bind(locationIds)}) AND opened_at >= ${bind(openedSince)}
          UNION SELECT id FROM escalation WHERE patient_id = ANY (${idsOfPeople(patientIds)})))
        AND ${closedAt} >= ${bind(closedSince)} ORDER BY ${closedAt} DESC LIMIT ${limits.pageSize}`;
    });
    return contentsOf(rows);
  }

  /** The latest page of its alerts. It is plain SQL, since their entity belongs to a module above this one. */
  async deliveriesOf(work: ReadWork, id: string): Promise<Delivery[]> {
    const rows = await work.query<
      Omit<Delivery, 'at' | 'deliveredAt'> & { at: Date; deliveredAt: Date | null }
    >(
      ({ bind, accessCondition }) =>
        `SELECT id, type, data ->> 'rung' AS rung, channel, status, created_at AS at, delivered_at AS "deliveredAt", attempts, error
        FROM alert a WHERE escalation_id = ${bind(id)} AND ${accessCondition('a')} ORDER BY id DESC LIMIT ${limits.pageSize}`,
    );
    return rows.reverse().map((row) => ({
      ...row,
      at: row.at.toISOString(),
      deliveredAt: row.deliveredAt?.toISOString() ?? null,
    }));
  }

  /** The indexes of the steps that are withheld from the viewer. It is plain SQL, since it unpacks them from JSON. */
  async withheldSteps(work: ReadWork, { id, steps }: Escalation): Promise<number[]> {
    if (!steps.some(({ careUnit }) => careUnit)) return [];
    const rows = await work.query<{ index: number }>(
      ({ bind, accessCondition, withholds }) =>
        `SELECT index FROM (
          SELECT e.patient_id, (place - 1)::int AS index, step ->> 'careUnit' AS care_unit, (step ->> 'at')::timestamptz AS measured_at
          FROM escalation e, jsonb_array_elements(e.content::jsonb -> 'steps') WITH ORDINALITY AS steps (step, place)
          WHERE e.id = ${bind(id)} AND ${accessCondition('e')}) s
        WHERE ${withholds('assessment', 's')} IS NOT NULL`,
    );
    return rows.map(({ index }) => index);
  }

  async insert(
    work: UnitOfWork,
    escalation: Escalation,
    locationId?: string,
    careUnit?: string,
  ): Promise<void> {
    const { id, patientId, openedAt } = escalation;
    await work.repository(EscalationEntity).insert({
      id,
      patientId,
      locationId,
      careUnit,
      openedAt: new Date(openedAt),
      ...columnsOf(escalation),
    });
  }

  /** It stays counted on the first ward that had it, so `locationId` is stored only if it has none. */
  async update(work: UnitOfWork, escalation: Escalation, locationId?: string): Promise<void> {
    const [repository, { id }] = [work.repository(EscalationEntity), escalation];
    await Promise.all([
      repository.update({ id }, columnsOf(escalation)),
      locationId && repository.update({ id, locationId: IsNull() }, { locationId }),
    ]);
  }
}
