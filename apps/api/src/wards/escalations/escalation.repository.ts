import { Injectable } from '@nestjs/common';
import { isId } from '../../platform/ids.js';
import { limits } from '../../platform/limits.js';
import { idsOfPeople } from '../../record/same-person.js';
import type { Statement } from '../../record/statement.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import type { Delivery, Escalation } from './escalation.dto.js';

@Injectable()
export class EscalationRepository {
  async byId(work: ReadWork, id: string): Promise<Escalation | undefined> {
    return isId(id) ? (await this.where(work, ({ bind }) => `id = ${bind(id)}`))[0] : undefined;
  }

  /** Of a merged person's escalations, a later one may have closed first. */
  async latestOf(work: ReadWork, recordIds: string[]): Promise<Escalation | undefined> {
    return (
      await this.where(
        work,
        ({ bind }) =>
          `patient_id = ANY (${bind(recordIds)}) ORDER BY content ->> 'closedAt' DESC, id DESC LIMIT 1`,
      )
    )[0];
  }

  /** Those that were open at any time in the period, the newest first. */
  ofPatient(
    work: ReadWork,
    recordIds: string[],
    { from = 0, to = Infinity, before }: { from?: number; to?: number; before?: string },
    most: number,
  ): Promise<Escalation[]> {
    return this.where(
      work,
      ({ bind }) =>
        `patient_id = ANY (${bind(recordIds)}) ${before ? `AND id < ${bind(before)}` : ''}
        AND opened_at < to_timestamp(${bind(to / 1000)}::float8)
        AND (is_open OR (content ->> 'closedAt')::timestamptz >= to_timestamp(${bind(from / 1000)}::float8))
        ORDER BY id DESC LIMIT ${bind(most)}`,
    );
  }

  openedAt(work: ReadWork, locationIds: string[], from: Date, to: Date): Promise<Escalation[]> {
    return this.where(
      work,
      ({ bind }) =>
        `location_id = ANY (${bind(locationIds)}) AND opened_at >= ${bind(from)} AND opened_at < ${bind(to)}`,
    );
  }

  /**
   * Those of the patients who are at the ward now, and those that were opened at one of its locations.
   * No index has the time of closing, so `openedSince` keeps the search from reading the ward's whole past.
   */
  closedAt(
    work: ReadWork,
    wardId: string,
    locationIds: string[],
    { openedSince, closedSince }: { openedSince: Date; closedSince: Date },
  ): Promise<Escalation[]> {
    return this.where(work, ({ bind }) => {
      const patientIds = `ARRAY(SELECT patient_id FROM monitoring_state WHERE location_ids @> ARRAY[${bind(wardId)}::uuid])`;
      return `id = ANY (ARRAY(
          SELECT id FROM escalation WHERE location_id = ANY (${bind(locationIds)}) AND opened_at >= ${bind(openedSince)}
          UNION SELECT id FROM escalation WHERE patient_id = ANY (${idsOfPeople(patientIds)})))
        AND (content ->> 'closedAt')::timestamptz >= ${bind(closedSince)}
        ORDER BY content ->> 'closedAt' DESC LIMIT ${limits.pageSize}`;
    });
  }

  /** The latest, if an escalation that nobody answered has more than a page of them. */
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

  /** The places, from 0, of the steps that a care unit wrote whose data the caller may not be shown. */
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
    await work.insert('escalation', {
      id: escalation.id,
      patient_id: escalation.patientId,
      location_id: locationId,
      opened_at: escalation.openedAt,
      climbs_at: escalation.acknowledgeBy,
      is_open: true,
      care_unit: careUnit,
      content: JSON.stringify(escalation),
    });
  }

  /** It stays counted on the first ward that had it. */
  async update(work: UnitOfWork, escalation: Escalation, locationId?: string): Promise<void> {
    await work.query(
      ({ bind, accessCondition }) =>
        `UPDATE escalation e SET location_id = coalesce(location_id, ${bind(locationId)}),
          climbs_at = ${bind(escalation.acknowledgeBy)}, is_open = ${bind(escalation.status !== 'closed')},
          content = ${bind(JSON.stringify(escalation))}
        WHERE id = ${bind(escalation.id)} AND ${accessCondition('e')}`,
    );
  }

  private async where(work: ReadWork, condition: Statement): Promise<Escalation[]> {
    const rows = await work.query<{ content: Escalation }>(
      (tools) =>
        `SELECT content FROM escalation e WHERE ${tools.accessCondition('e')} AND ${condition(tools)}`,
    );
    return rows.map(({ content }) => content);
  }
}
