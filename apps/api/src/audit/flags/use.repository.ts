import type { EntityManager } from 'typeorm';
import { firstIdAt } from '../../platform/ids.js';
import type { Span } from '../../platform/time.js';
import { has, isStaff, textAfter } from '../storage/record-text.js';
import { documentingMarginMs, spanOfUses } from './flag-rules.js';
import type { Finding, Use } from './flag-rules.js';

const reading = `('read', 'search')`;
const writing = `('create', 'update', 'assess', 'invalidate', 'acknowledge', 'close')`;
const managing = `('open-record', 'block', 'lift-block', 'merge', 'unmerge')`;

const criteria = textAfter('"detail":"', '"');

/** A board, a stream, the list of escalations, or the ward's list over FHIR. */
const isOverview = `(resource LIKE 'wards/%' OR resource IN ('escalations', 'escalations/events')
  OR (resource = 'Encounter' AND ${criteria} ~ '(^|&)location[^=&]*=[^&]' AND ${criteria} !~ '(^|&)(patient|subject|_id)'))`;

/**
 * One row for each patient of each record that staff left from `$2` to `$3`, with provider `$1`.
 * The offsets keep the planner from working a field out again wherever it is used. A plain `OFFSET 0`
 * is not yet a constant when parallel work is planned, and would rule that out.
 */
const usesWhere = (condition: string): string => `
  SELECT id, actor, patient, kind, "otherUnit" AND (patient IS NULL OR kind <> 'listed') AS "otherUnit"
  FROM (
    SELECT id, actor, "otherUnit",
      CASE WHEN action IN ${writing} THEN 'wrote'
        WHEN action IN ${reading} THEN CASE WHEN patients IS NULL OR cardinality(patients) > 1 THEN 'listed' ELSE 'read' END
        WHEN "isEmergency" THEN 'emergency' ELSE 'other' END AS kind,
      unnest(CASE WHEN "otherUnit" AND cardinality(patients) IS DISTINCT FROM 1 THEN array_append(patients, NULL) ELSE patients END) AS patient
    FROM (
      SELECT id, actor, action, ${has('"otherUnit":true')} AS "otherUnit",
        action = 'open-record' AND ${has('"opening":"emergency"')} AS "isEmergency",
        CASE WHEN action NOT IN ${reading} OR NOT ${isOverview} THEN patients END AS patients
      FROM (
        SELECT r.id, actor, action, content, CASE WHEN patient IS NULL THEN l.patients ELSE ARRAY[patient] END AS patients,
          CASE WHEN action IN ${reading} THEN ${textAfter('"resource":"', '"')} END AS resource
        FROM audit_record r JOIN audit_user u ON u.id = r.user_id AND u.care_provider = $1
        LEFT JOIN audit_patient_list l ON l.id = r.patient_list_id AND l.id < $3 AND l.ids_below > $2
        WHERE r.care_provider = $1 AND r.id >= $2 AND r.id < $3 AND outcome = 'success' AND ${condition}
          AND (action IN ${reading} OR action IN ${writing} OR action IN ${managing}) AND ${isStaff('u')}
        OFFSET bigint '0') stored
      OFFSET bigint '0') fields
    WHERE patients IS NOT NULL OR "otherUnit") kinds`;

const timeOf = (idText: string): string =>
  `('x' || left(replace(${idText}, '-', ''), 12))::bit(48)::bigint::float8`;

/** Sums up the log for the flags. The manager must be in a transaction, which its table and cursor live in. */
export class UseRepository {
  constructor(
    private readonly manager: EntityManager,
    private readonly careProvider: string,
  ) {}

  /** Each user's uses in turn. The log is read once, and only one user's sums are held at a time. */
  async *byActor({ start, end }: Span, actor?: string): AsyncGenerator<[string, Use[]]> {
    // The period may be most of the table, and summing it up in a hash table is quicker than sorting it.
    await this.manager.query(
      `SET LOCAL enable_sort = off; SET LOCAL work_mem = '64MB';
       SET LOCAL parallel_tuple_cost = 0`,
    );
    const inPeriod = (id: string): string => `${id} >= $4 AND ${id} < $5`;
    // PostgreSQL shares the work among its cores when it fills a table, but not under a cursor.
    await this.manager.query(
      `CREATE TEMPORARY TABLE use_sum ON COMMIT DROP AS
       SELECT actor, patient, kind, "otherUnit", ${inPeriod('id')} AS "inPeriod",
         min(id::text COLLATE "C") AS first, max(id::text COLLATE "C") AS last
       FROM (${usesWhere(`(${inPeriod('r.id')} OR action IN ${writing}) AND ($6::text IS NULL OR actor = $6)`)}) uses
       GROUP BY 1, 2, 3, 4, 5`,
      [
        this.careProvider,
        ...[start - documentingMarginMs, end + documentingMarginMs, start, end].map(firstIdAt),
        actor ?? null,
      ],
    );
    await this.manager.query(
      `SET LOCAL enable_sort TO DEFAULT;
       DECLARE uses NO SCROLL CURSOR FOR
       SELECT actor, patient, CASE WHEN "inPeriod" THEN kind ELSE 'wrote-nearby' END AS kind, "otherUnit",
         ${timeOf('first')} AS first, ${timeOf('last')} AS last
       FROM use_sum ORDER BY actor`,
    );

    let current: [string, Use[]] | undefined;
    for (let rows: Use[]; (rows = await this.manager.query<Use[]>('FETCH 5000 FROM uses')).length > 0;) {
      for (const use of rows) {
        if (current?.[0] !== use.actor) {
          if (current) yield current;
          current = [use.actor, []];
        }
        current[1].push(use);
      }
    }
    if (current) yield current;
  }

  /** The ids of the newest records behind a finding, and how many there are in all. */
  async recordsOf({ actor, uses }: Finding, most: number): Promise<{ ids: string[]; count: number }> {
    const { start, end } = spanOfUses(uses);
    const [row] = await this.manager.query<{ ids: string[] | null; count: number }[]>(
      `SELECT (array_agg(DISTINCT id ORDER BY id DESC))[1:$6] AS ids, count(DISTINCT id)::int AS count
       FROM (${usesWhere('actor = $4')}) uses WHERE concat_ws(' ', patient, kind, "otherUnit"::text) = ANY ($5)`,
      [
        this.careProvider,
        firstIdAt(start),
        firstIdAt(end),
        actor,
        uses.map(({ patient, kind, otherUnit }) => [patient ?? [], kind, otherUnit].flat().join(' ')),
        most,
      ],
    );
    return { ids: row?.ids ?? [], count: row?.count ?? 0 };
  }
}
