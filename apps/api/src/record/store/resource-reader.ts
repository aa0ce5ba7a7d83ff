import type { Patient, Resource } from 'fhir/r4.js';
import { Any } from 'typeorm';
import type { PatientRecord } from '../../audit/patient-finder.js';
import { currentTime } from '../../platform/clock.js';
import type { Connection } from '../../platform/database/connection.js';
import { Bindings, opaqueList } from '../../platform/database/sql.js';
import type { Sql } from '../../platform/database/sql.js';
import { isId } from '../../platform/ids.js';
import { latestSql, orderOf, pageOverPatients, sortDateOf, sourceOf } from './criteria.js';
import type { Criteria, LatestRow, Position } from './criteria.js';
import type { AccessPolicy } from '../access-policy.js';
import { idsOfPeople } from '../same-person.js';
import { ResourceKeyEntity } from './resource-key.entity.js';
import { Stored } from './stored.js';
import type { ResourceRow } from './stored.js';

const identity =
  'r.id, r.type, r.care_provider AS "careProvider", r.care_unit AS "careUnit", r.patient_id AS "patientId"';

/**
 * The repository that reads resources. What lies outside the policy does not exist, and what it withholds is marked.
 * It is SQL since a search is put together from any criteria, over a view that fills in templates.
 */
export class ResourceReader {
  constructor(
    private readonly sql: Sql,
    private readonly policy: AccessPolicy,
  ) {}

  async byId<T extends Resource>(type: string, id: string | undefined): Promise<Stored<T> | undefined> {
    const [found] = await this.byIds<T>(id ? [id] : []);
    return found?.type === type ? found : undefined;
  }

  async byIds<T extends Resource>(ids: string[]): Promise<Stored<T>[]> {
    const valid = ids.filter(isId);
    if (valid.length === 0) return [];
    const bind = new Bindings();
    const text = `SELECT ${this.columns(bind)} FROM resource r WHERE r.id = ANY (${opaqueList(bind.add(valid), 'uuid')}) AND ${this.policy.accessCondition('r', bind)}`;
    return (await this.sql.query<ResourceRow>(text, bind.values)).map((row) => new Stored<T>(row));
  }

  /** These Patients, and those that are merged with them. */
  async recordsOf(patientIds: string[]): Promise<Stored<Patient>[]> {
    const bind = new Bindings();
    const [row] = await this.sql.query<{ ids: string[] }>(
      `SELECT ${idsOfPeople(bind.add(patientIds))} AS ids`,
      bind.values,
    );
    return this.byIds(row?.ids ?? []);
  }

  /** Those of the patients who are not the viewer's own, and whether the viewer has made an active choice of each. */
  async otherUnitsPatients(patientIds: string[]): Promise<{ patientId: string; hasChosen: boolean }[]> {
    if (patientIds.length === 0) return [];
    const [bind, { policy }] = [new Bindings(), this];
    return this.sql.query(
      `SELECT r.id AS "patientId", ${policy.hasChosen('r.id', bind)} AS "hasChosen" FROM resource r
      WHERE r.id = ANY (${bind.add([...new Set(patientIds)])}) AND ${policy.accessCondition('r', bind)} AND NOT ${policy.isOwnPatient('r.id', bind)}`,
      bind.values,
    );
  }

  /** Who holds each of these keys. Two holders are enough to know that one is ambiguous. */
  async byKeys(keys: string[]): Promise<Map<string, Stored[]>> {
    const holders = new Map<string, Stored[]>();
    if (keys.length === 0) return holders;
    const bind = new Bindings();
    const rows = await this.sql.query<ResourceRow & { wanted: string }>(
      `SELECT wanted, held.* FROM unnest(${opaqueList(bind.add([...new Set(keys)]), 'text')}) AS wanted, LATERAL (
         SELECT ${this.columns(bind)} FROM resource r
         WHERE r.id = ANY (ARRAY(SELECT resource_id FROM resource_key WHERE key = wanted)) AND ${this.policy.accessCondition('r', bind)}
         LIMIT 2) held`,
      bind.values,
    );
    for (const row of rows) holders.set(row.wanted, [...(holders.get(row.wanted) ?? []), new Stored(row)]);
    return holders;
  }

  /** `next` is set when more than `most` match. */
  async page<T extends Resource>(
    criteria: Criteria,
    most: number,
  ): Promise<{ found: Stored<T>[]; next?: Position }> {
    const bind = new Bindings();
    const date = sortDateOf(criteria, bind);
    const asOf = criteria.after?.asOf ?? String(currentTime());
    const limit = bind.add(most + 1);
    const text = `SELECT ${this.columns(bind)}, ${date} AS date ${sourceOf(criteria, this.policy, bind, 'person.patient_id')}
       ${orderOf(criteria, date, bind)} LIMIT ${limit}`;
    const rows = await this.sql.query<ResourceRow & { date: string }>(
      criteria.patients ? pageOverPatients(text, criteria, limit, bind) : text,
      bind.values,
    );
    const last = rows.length > most ? rows[most - 1] : undefined;
    return {
      found: rows.slice(0, most).map((row) => new Stored<T>(row)),
      next: last && { date: last.date, id: last.id, asOf },
    };
  }

  /** Every match, for criteria that few can meet. */
  async all<T extends Resource>(criteria: Criteria): Promise<Stored<T>[]> {
    return (await this.page<T>(criteria, 2 ** 30)).found;
  }

  latestByCode(criteria: Criteria, most: number): Promise<LatestRow[]> {
    const bind = new Bindings();
    return this.sql.query(latestSql(criteria, most, this.policy, bind), bind.values);
  }

  async count(criteria: Criteria): Promise<number> {
    const bind = new Bindings();
    const text = `SELECT count(*)::int AS count ${sourceOf(criteria, this.policy, bind)}`;
    return (await this.sql.query<{ count: number }>(text, bind.values))[0]?.count ?? 0;
  }

  /** Changes whenever one of the care provider's resources of these types does. They must belong to no patient. */
  async digestOf(types: string[]): Promise<string> {
    const bind = new Bindings();
    const [row] = await this.sql.query<{ digest: string | null }>(
      `SELECT sum(hashtextextended(r.body, 0))::text AS digest FROM resource_row r
      WHERE r.type = ANY (${bind.add(types)}) AND r.patient_id IS NULL AND ${this.policy.accessCondition('r', bind)}`,
      bind.values,
    );
    return row?.digest ?? '';
  }

  private columns(bind: Bindings): string {
    return `${identity}, r.version, r.body AS json, ${this.policy.withholds('resource', 'r', bind)} AS "withheldBy"`;
  }

  /** Versions before the current one, from `newest` down. */
  async earlierVersions({ id }: Stored, newest: number, most: number): Promise<Stored[]> {
    const bind = new Bindings();
    const rows = await this.sql.query<ResourceRow>(
      `SELECT ${identity}, h.version, h.body AS json FROM resource r JOIN resource_history h USING (id)
       WHERE r.id = ${bind.add(id)} AND ${this.policy.accessCondition('r', bind)} AND h.version <= ${bind.add(newest)}
       ORDER BY h.version DESC LIMIT ${bind.add(most)}`,
      bind.values,
    );
    return rows.map((row) => new Stored(row));
  }
}

/** The one look across care providers. It gives no content, and is how a patient's policy is found. */
export async function holdersInAnyProvider(
  { manager }: Connection,
  keys: string[],
): Promise<PatientRecord[]> {
  const held = await manager.findBy(ResourceKeyEntity, { key: Any(keys) });
  return held.map(({ careProvider, resourceId }) => ({ careProvider, id: resourceId }));
}
