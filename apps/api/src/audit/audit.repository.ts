import { flatMap } from '#fhir-mapping';
import { Bindings } from '../platform/database/sql.js';
import type { Sql } from '../platform/database/sql.js';
import { firstIdAt } from '../platform/ids.js';
import type { AuditRecord } from './audit-record.js';

export interface SignedRecord {
  record: AuditRecord;
  content: string;
  mac: Buffer;
}

export interface AuditFilter {
  careProvider: string;
  /** Any of these names for one patient. */
  patient?: string[];
  actor?: string;
  careUnit?: string;
  action?: string;
  outcome?: string;
  /** Milliseconds since 1970; `to` is excluded. */
  from?: number;
  to?: number;
  /** Only records older than this one. */
  before?: string;
}

export class AuditRepository {
  constructor(private readonly sql: Sql) {}

  /** One statement, so that it is all or nothing also outside a transaction. */
  insert(signed: SignedRecord[]): Promise<unknown> {
    const column = (name: keyof AuditRecord): unknown[] => signed.map(({ record }) => record[name]);
    const places = flatMap(signed, ({ record }, index) => record.patients.map(() => index + 1));
    return this.sql.query(
      `WITH written AS (
         INSERT INTO audit_record (care_provider, id, actor, subject, care_unit, action, outcome, content, mac)
         SELECT care_provider, id, actor, subject, care_unit, action, outcome, content, substring($9::bytea, place::int * 32 - 31, 32)
         FROM unnest($1::text[], $2::uuid[], $3::text[], $4::text[], $5::text[], $6::text[], $7::text[], string_to_array($8, E'\\n'))
           WITH ORDINALITY AS r (care_provider, id, actor, subject, care_unit, action, outcome, content, place)
         RETURNING id, care_provider, mac
       ), listed AS (
         INSERT INTO audit_patient (patient, care_provider, record_id)
         SELECT patient, ($1::text[])[place], ($2::uuid[])[place] FROM unnest($10::text[], $11::int[]) AS l (patient, place)
       )
       INSERT INTO audit_unsealed (record_id, care_provider, mac) SELECT id, care_provider, mac FROM written`,
      [
        ...(['careProvider', 'id', 'actor', 'subject', 'careUnit', 'action', 'outcome'] as const).map(column),
        // JSON holds no raw line break, and as an array element each of its quotes would need escaping.
        signed.map(({ content }) => content).join('\n'),
        Buffer.concat(signed.map(({ mac }) => mac)),
        flatMap(signed, ({ record }) => record.patients),
        `{${places.join()}}`,
      ],
    );
  }

  async byId(careProvider: string, id: string): Promise<AuditRecord | undefined> {
    return (await this.byIds(careProvider, [id]))[0];
  }

  byIds(careProvider: string, ids: string[]): Promise<AuditRecord[]> {
    const text = 'SELECT content FROM audit_record WHERE care_provider = $1 AND id = ANY ($2)';
    return this.records(text, [careProvider, ids]);
  }

  /** Newest first. Each way to match is its own walk down an index, cut off at `most`. */
  find(filter: AuditFilter, most: number): Promise<AuditRecord[]> {
    const bind = new Bindings();
    const careProvider = bind.add(filter.careProvider);
    const id = filter.patient ? 'p.record_id' : 'r.id';

    const conditions = [`r.care_provider = ${careProvider}`];
    if (filter.careUnit) conditions.push(`r.care_unit = ${bind.add(filter.careUnit)}`);
    if (filter.action) conditions.push(`r.action = ${bind.add(filter.action)}`);
    if (filter.outcome) conditions.push(`r.outcome = ${bind.add(filter.outcome)}`);
    if (filter.outcome && filter.outcome !== 'success') conditions.push(`r.outcome <> 'success'`);
    if (filter.from !== undefined) conditions.push(`${id} >= ${bind.add(firstIdAt(filter.from))}`);
    if (filter.to !== undefined) conditions.push(`${id} < ${bind.add(firstIdAt(filter.to))}`);
    if (filter.before) conditions.push(`${id} < ${bind.add(filter.before)}`);

    const actor = filter.actor && bind.add(filter.actor);
    const byActor = actor
      ? [`r.actor = ${actor}`, `r.subject = ${actor} AND r.subject <> r.actor`]
      : ['true'];
    const sources = filter.patient?.map(
      (patient) => `audit_patient p JOIN LATERAL (
          SELECT care_provider, id, actor, subject, care_unit, action, outcome, content FROM audit_record
          WHERE care_provider = p.care_provider AND id = p.record_id LIMIT 1) r
        ON p.patient = ${bind.add(patient)} AND p.care_provider = ${careProvider}`,
    ) ?? ['audit_record r'];

    const limit = bind.add(most);
    const walks = sources.flatMap((source) =>
      byActor.map(
        (match) => `(SELECT r.id, r.content FROM ${source}
          WHERE ${[...conditions, match].join(' AND ')} ORDER BY ${id} DESC LIMIT ${limit})`,
      ),
    );
    const text = `SELECT DISTINCT ON (id) content FROM (${walks.join(' UNION ALL ')}) found ORDER BY id DESC LIMIT ${limit}`;
    return this.records(text, bind.values);
  }

  private async records(text: string, values: unknown[]): Promise<AuditRecord[]> {
    const rows = await this.sql.query<{ content: string }>(text, values);
    return rows.map(({ content }) => JSON.parse(content) as AuditRecord);
  }
}
