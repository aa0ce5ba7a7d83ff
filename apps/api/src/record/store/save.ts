import { flatMap } from '#fhir-mapping';
import type { Sql } from '../../platform/database/sql.js';
import type { Transaction } from '../../platform/database/transaction.js';
import type { Span } from '../../platform/time.js';
import type { Stored } from './stored.js';
import { termSeparator, withTemplate } from './templates.js';
import type { RowContent } from './templates.js';

/** A version, and what it is found by. */
export interface Indexed {
  stored: Stored;
  span?: Span;
  terms: string[];
  keys: string[];
  /** The keys that no other resource of the care provider may have. */
  claims: string[];
}

// JSON text holds no raw line break, and as an array element each of its quotes would need escaping.
const rows = `unnest($1::uuid[], $2::uuid[], $3::bigint[], $4::bigint[], $5::int[], $6::text[], $7::text[], $8::text[],
  string_to_array($9, E'\\n'), $10::text[], $11::uuid[])
  AS v (id, patient_id, date_start, date_end, version, care_provider, type, terms, body, care_unit, template_id)`;
const terms = `string_to_array(v.terms, E'\\x1f')`;

function valuesOf(versions: Indexed[], contents: RowContent[]): unknown[] {
  return [
    versions.map(({ stored }) => stored.id),
    versions.map(({ stored }) => stored.patientId),
    versions.map(({ span }) => span?.start ?? 0),
    versions.map(({ span }) => span?.end),
    versions.map(({ stored }) => stored.version),
    versions.map(({ stored }) => stored.careProvider),
    versions.map(({ stored }) => stored.type),
    contents.map((content) => content.terms),
    contents.map(({ body }) => body).join('\n'),
    versions.map(({ stored }) => stored.careUnit),
    contents.map(({ template }) => template?.id),
  ];
}

const whole = ({ stored, terms }: Indexed): RowContent => ({
  terms: terms.join(termSeparator),
  body: stored.json,
});

/** Writes resources, their history and their keys. Gives the first whose claim another holds, if any. */
export async function save(transaction: Transaction, versions: Indexed[]): Promise<Indexed | undefined> {
  const created = versions.filter(({ stored }) => stored.version === 1);
  const updated = versions.filter(({ stored }) => stored.version > 1);
  // They share a round trip, and run in this order: an update removes the old keys before the new ones are saved.
  const [, , beaten] = await Promise.all([
    created.length > 0 ? insert(transaction, created) : undefined,
    updated.length > 0 ? update(transaction, updated) : undefined,
    saveKeys(transaction, versions),
  ]);
  return beaten;
}

function insert(sql: Sql, versions: Indexed[]): Promise<unknown> {
  const contents = versions.map((version) =>
    version.stored.type === 'Observation'
      ? withTemplate(version.stored, version.terms.join(termSeparator))
      : whole(version),
  );
  const used = flatMap(contents, ({ template }) => template ?? []);
  const templates = [...new Map(used.map((template) => [template.id, template])).values()];
  // Templates are sent every time, since a database that has failed over may lack one that this process has seen stored.
  const text = `WITH templates AS (
      INSERT INTO resource_template (id, terms, body)
      SELECT * FROM unnest($12::uuid[], $13::text[], string_to_array($14, E'\\n')) ORDER BY 1 ON CONFLICT DO NOTHING
    )
    INSERT INTO resource_row (id, patient_id, date_start, date_end, version, care_provider, type, terms, body, care_unit, template_id)
    SELECT id, patient_id, date_start, date_end, version, care_provider, type, ${terms}, body, care_unit, template_id FROM ${rows}`;
  return sql.query(text, [
    ...valuesOf(versions, contents),
    templates.map(({ id }) => id),
    templates.map((template) => template.terms),
    templates.map(({ body }) => body).join('\n'),
  ]);
}

/** Few Observations ever change, so a later version is stored whole. */
async function update(transaction: Transaction, versions: Indexed[]): Promise<void> {
  // Should two writers ever start from one version, the history's primary key stops the second.
  const text = `WITH kept AS (
      INSERT INTO resource_history (id, version, date_start, replaced_at, body)
      SELECT r.id, ($5::int[])[array_position($1::uuid[], r.id)] - 1, r.date_start, clock_timestamp(), r.body
      FROM resource r WHERE r.id = ANY ($1::uuid[])
    ), unlisted AS (DELETE FROM resource_key WHERE resource_id = ANY ($1::uuid[]))
    UPDATE resource_row r
    SET version = v.version, date_start = v.date_start, date_end = v.date_end, terms = ${terms}, body = v.body,
      care_unit = v.care_unit, template_id = v.template_id
    FROM ${rows} WHERE r.id = v.id AND r.id = ANY ($1::uuid[])`;
  await transaction.query(text, valuesOf(versions, versions.map(whole)));
}

async function saveKeys(transaction: Transaction, versions: Indexed[]): Promise<Indexed | undefined> {
  const keys = flatMap(versions, (version) =>
    [...new Set([...version.keys, ...version.claims])].map((key) => ({
      key,
      version,
      isClaim: version.claims.includes(key),
    })),
  );
  if (keys.length === 0) return undefined;

  const saved = await transaction.query<{ key: string; id: string }>(
    `INSERT INTO resource_key (key, care_provider, resource_id, is_claim)
    SELECT * FROM unnest($1::text[], $2::text[], $3::uuid[], $4::boolean[])
     ON CONFLICT DO NOTHING RETURNING key, resource_id AS id`,
    [
      keys.map(({ key }) => key),
      keys.map(({ version }) => version.stored.careProvider),
      keys.map(({ version }) => version.stored.id),
      keys.map(({ isClaim }) => isClaim),
    ],
  );
  const claims = keys.filter(({ isClaim }) => isClaim);
  const won = new Set(saved.map(({ key, id }) => id + key));
  return claims.find(({ key, version }) => !won.has(version.stored.id + key))?.version;
}
