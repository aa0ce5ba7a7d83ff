import { Injectable } from '@nestjs/common';
import { isId } from '../platform/ids.js';
import { isoOf } from '../platform/time.js';
import type { Statement } from '../record/statement.js';
import { isAnyOf } from '../record/access-policy.js';
import type { Withholding } from '../record/access-policy.js';
import { idsOfPerson } from '../record/same-person.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import type { Invalidation, VitalSet } from './vital-set.js';

interface Row {
  id: string;
  patientId: string;
  measuredAt: number;
  observationIds: string[];
  /** The fields that have no column. A set from before release 0.2.0 has them all here, and no `observationTypes`. */
  content: VitalSet & { observationTypes?: string[] };
  invalidation: Invalidation | null;
  careUnit: string | null;
}

const columns = `id, patient_id AS "patientId", (extract(epoch FROM measured_at) * 1000)::float8 AS "measuredAt",
  to_json(observation_ids) AS "observationIds", content, invalidation, care_unit AS "careUnit"`;
/** Neither struck out nor part of a NEWS2 by now. */
const stands = 'invalidation IS NULL AND taken_up_by IS NULL';

function setOf({
  id,
  patientId,
  measuredAt,
  observationIds,
  content,
  invalidation,
  careUnit,
}: Row): VitalSet {
  const { observationTypes = [], ...fields } = content;
  const fromColumns = {
    id,
    patientId,
    measuredAt: isoOf(measuredAt),
    observationIds: Object.fromEntries(observationTypes.map((type, place) => [type, observationIds[place]])),
  };
  return Object.assign(fromColumns, fields, { invalidated: invalidation, careUnit: careUnit ?? undefined });
}

/** Milliseconds since 1970 as SQL, which unlike a Date may be infinite. */
const timeOf = (placeholder: string): string => `to_timestamp(${placeholder}::float8 / 1000)`;

@Injectable()
export class SetRepository {
  async insert(work: UnitOfWork, set: VitalSet, locationId?: string): Promise<void> {
    const { id, patientId, measuredAt, observationIds, careUnit, invalidated, ...fields } = set;
    await work.insert('assessment', {
      id,
      patient_id: patientId,
      location_id: locationId,
      measured_at: measuredAt,
      is_complete: set.complete,
      observation_ids: Object.values(observationIds),
      care_unit: careUnit,
      content: JSON.stringify(Object.assign(fields, { observationTypes: Object.keys(observationIds) })),
    });
  }

  /** A loose set that a NEWS2 has taken up is that NEWS2 by now, so its id leads there. */
  async byId(work: ReadWork, id: string): Promise<VitalSet | undefined> {
    if (!isId(id)) return undefined;
    const [set] = await this.where(
      work,
      ({ bind }) => `id = (SELECT coalesce(taken_up_by, id) FROM assessment WHERE id = ${bind(id)})`,
    );
    return set;
  }

  /** Struck out or not. */
  byIds(work: ReadWork, ids: string[]): Promise<VitalSet[]> {
    return this.where(work, ({ bind }) => `id = ANY (${bind(ids)})`);
  }

  /** Those that may be shown, newest first, struck out or not. `before` is the id of the last one on the page before. */
  history(
    work: ReadWork,
    recordIds: string[],
    { from = -Infinity, to = Infinity, before }: { from?: number; to?: number; before?: string },
    most: number,
  ): Promise<VitalSet[]> {
    return this.where(work, ({ bind, withholds }) => {
      const patient = `patient_id ${isAnyOf(recordIds, { add: bind })}`;
      const cursor = before && bind(before);
      const rest = cursor
        ? `AND (measured_at, id) < ((SELECT measured_at FROM assessment WHERE id = ${cursor} AND ${patient}), ${cursor})`
        : '';
      return `${patient} AND measured_at >= ${timeOf(bind(from))} AND measured_at < ${timeOf(bind(to))}
        AND taken_up_by IS NULL AND ${withholds('assessment', 'a')} IS NULL ${rest} ORDER BY measured_at DESC, id DESC LIMIT ${bind(most)}`;
    });
  }

  standingSince(work: ReadWork, recordIds: string[], since: number): Promise<VitalSet[]> {
    return this.where(
      work,
      ({ bind }) =>
        `patient_id ${isAnyOf(recordIds, { add: bind })} AND measured_at >= ${timeOf(bind(since))} AND ${stands}`,
    );
  }

  /** Of those that may be shown. */
  latestStanding(work: ReadWork, recordIds: string[], most: number, until = Infinity): Promise<VitalSet[]> {
    return this.where(
      work,
      ({ bind, withholds }) =>
        `patient_id ${isAnyOf(recordIds, { add: bind })} AND ${withholds('assessment', 'a')} IS NULL AND measured_at <= ${timeOf(bind(until))} AND ${stands}
        ORDER BY measured_at DESC, id DESC LIMIT ${bind(most)}`,
    );
  }

  /** Of those that may be shown. */
  standingAt(work: ReadWork, patientId: string, time: number): Promise<VitalSet[]> {
    return this.where(
      work,
      ({ bind, withholds }) =>
        `patient_id = ${bind(patientId)} AND ${withholds('assessment', 'a')} IS NULL AND measured_at = ${bind(isoOf(time))} AND ${stands}
        ORDER BY id DESC`,
    );
  }

  /** By id: why each of the patient's sets that may not be shown is withheld. Of those before `since`, only `alsoIds` are asked about. */
  async withheld(
    work: ReadWork,
    patientId: string,
    since = -Infinity,
    alsoIds: string[] = [],
  ): Promise<Map<string, Withholding>> {
    const rows = await work.query<{ id: string; why: Withholding }>(
      ({ bind, accessCondition, withholds }) => {
        const ofPatient = `SELECT * FROM assessment WHERE patient_id = ANY (${idsOfPerson(`${bind(patientId)}::uuid`)})`;
        const ownUnit = bind(work.policy.viewer?.careUnit ?? '');
        // A unit's own sets are never withheld. An index can skip them as two ranges, but not as "not equal".
        return `SELECT id, why FROM (
          SELECT id, ${withholds('assessment', 'a')} AS why
          FROM (${ofPatient} AND care_unit < ${ownUnit} UNION ALL ${ofPatient} AND care_unit > ${ownUnit} OFFSET 0) a
          WHERE ${accessCondition('a')} AND (measured_at >= ${timeOf(bind(since))} OR id = ANY (${bind(alsoIds)})) OFFSET 0) sets
        WHERE why IS NOT NULL`;
      },
    );
    return new Map(rows.map(({ id, why }) => [id, why]));
  }

  /** The standing sets that have any of these Observations. */
  restingOn(work: ReadWork, recordIds: string[], observationIds: string[]): Promise<VitalSet[]> {
    return this.where(
      work,
      ({ bind }) =>
        `patient_id ${isAnyOf(recordIds, { add: bind })} AND observation_ids && ${bind(observationIds)} AND ${stands}`,
    );
  }

  /** Marks and gives the loose sets that have nothing but Observations of this set. Not those of a merged Patient, who would lose them at an unmerge, nor those on a child's chart. */
  async takeUp(
    work: UnitOfWork,
    { id, patientId, measuredAt, observationIds }: VitalSet,
  ): Promise<VitalSet[]> {
    const rows = await work.query<Row>(({ bind, accessCondition }) => {
      // A NEWS2's vital signs are never more than a day from it, and the bound lets the index find them.
      const time = `${bind(measuredAt)}::timestamptz`;
      return `UPDATE assessment a SET taken_up_by = ${bind(id)}
        WHERE ${accessCondition('a')} AND patient_id = ${bind(patientId)} AND ${stands} AND NOT is_complete
          AND measured_at BETWEEN ${time} - interval '24 hours' AND ${time} + interval '24 hours'
          AND observation_ids <@ ${bind(Object.values(observationIds))}
          AND json_array_length(content -> 'missing') = 0 AND content ->> 'concern' = 'false'
          AND content ->> 'ageMonths' IS NULL
        RETURNING ${columns}`;
    });
    return rows.map(setOf);
  }

  async markStruckOut(work: UnitOfWork, id: string, invalidation: Invalidation): Promise<void> {
    await work.query(
      ({ bind, accessCondition }) =>
        `UPDATE assessment a SET invalidation = ${bind(JSON.stringify(invalidation))}
        WHERE ${accessCondition('a')} AND id = ${bind(id)}`,
    );
  }

  private async where(work: ReadWork, condition: Statement): Promise<VitalSet[]> {
    const rows = await work.query<Row>(
      (tools) =>
        `SELECT ${columns} FROM assessment a WHERE ${tools.accessCondition('a')} AND ${condition(tools)}`,
    );
    return rows.map(setOf);
  }
}
