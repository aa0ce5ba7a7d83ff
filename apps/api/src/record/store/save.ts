import { flatMap } from '#fhir-mapping';
import type { Transaction } from '../../platform/database/transaction.js';
import type { Span } from '../../platform/time.js';
import type { Stored } from './stored.js';

/** A version, and what it is found by. */
export interface Indexed {
  stored: Stored;
  span?: Span;
  terms: string[];
  keys: string[];
  /** The keys that no other resource of the care provider may have. */
  claims: string[];
}

// No FHIR string holds this control character, and JSON text holds no raw line break.
const rows = `unnest($1::uuid[], $2::uuid[], $3::bigint[], $4::bigint[], $5::int[], $6::text[], $7::text[], $8::text[],
  string_to_array($9, E'\\n'), $10::text[]) AS v (id, patient_id, date_start, date_end, version, care_provider, type, terms, body, care_unit)`;
const terms = `string_to_array(v.terms, E'\\x1f')`;

function valuesOf(versions: Indexed[]): unknown[] {
  return [
    versions.map(({ stored }) => stored.id),
    versions.map(({ stored }) => stored.patientId),
    versions.map(({ span }) => span?.start ?? 0),
    versions.map(({ span }) => span?.end),
    versions.map(({ stored }) => stored.version),
    versions.map(({ stored }) => stored.careProvider),
    versions.map(({ stored }) => stored.type),
    versions.map((version) => version.terms.join('\x1f')),
    versions.map(({ stored }) => stored.json).join('\n'),
    versions.map(({ stored }) => stored.careUnit),
  ];
}

/** Writes resources, their history and their keys. Gives the first whose claim another holds, if any. */
export async function save(transaction: Transaction, versions: Indexed[]): Promise<Indexed | undefined> {
  const created = versions.filter(({ stored }) => stored.version === 1);
  const updated = versions.filter(({ stored }) => stored.version > 1);
  if (created.length > 0) {
    const text = `INSERT INTO resource (id, patient_id, date_start, date_end, version, care_provider, type, terms, body, care_unit)
      SELECT id, patient_id, date_start, date_end, version, care_provider, type, ${terms}, body, care_unit FROM ${rows}`;
    transaction.send(text, valuesOf(created));
  }
  if (updated.length > 0) {
    // Should two writers ever start from one version, the history's primary key stops the second.
    const text = `WITH kept AS (
        INSERT INTO resource_history (id, version, date_start, replaced_at, body)
        SELECT r.id, ($5::int[])[array_position($1::uuid[], r.id)] - 1, r.date_start, clock_timestamp(), r.body
        FROM resource r WHERE r.id = ANY ($1::uuid[])
      ), unlisted AS (DELETE FROM resource_key WHERE resource_id = ANY ($1::uuid[]))
      UPDATE resource r
      SET version = v.version, date_start = v.date_start, date_end = v.date_end, terms = ${terms}, body = v.body,
        care_unit = v.care_unit
      FROM ${rows} WHERE r.id = v.id AND r.id = ANY ($1::uuid[])`;
    transaction.send(text, valuesOf(updated));
  }
  return saveKeys(transaction, versions);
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

  const saving = transaction.query<{ key: string; id: string }>(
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
  transaction.mustSucceed(saving);
  const claims = keys.filter(({ isClaim }) => isClaim);
  if (claims.length === 0) return undefined;
  const won = new Set((await saving).map(({ key, id }) => id + key));
  return claims.find(({ key, version }) => !won.has(version.stored.id + key))?.version;
}
