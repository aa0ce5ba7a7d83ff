import { Any } from 'typeorm';
import type { EntityManager } from 'typeorm';
import { AuditBlockEntity } from './audit-block.entity.js';
import { AuditUnsealedEntity } from './audit-unsealed.entity.js';
import type { Checkpoint } from './checkpoint.js';

export interface StoredBlock extends Checkpoint {
  size: number;
  firstId: string | null;
  /** The MACs that its records have now, in the block's order. */
  macs: Buffer | null;
  missingId: string | null;
}

export interface StoredRecord {
  id: string;
  careProvider: string;
  actor: string;
  subject: string;
  careUnit: string | null;
  action: string;
  outcome: string;
  content: string;
  mac: Buffer;
}

export type ChainHead = Omit<AuditBlockEntity, 'recordIds'>;

/** What a verification reads is plain SQL, since it passes over every record of a log that may hold millions. */
export class ChainRepository {
  constructor(private readonly manager: EntityManager) {}

  oldestUnsealed(most: number): Promise<AuditUnsealedEntity[]> {
    return this.manager.find(AuditUnsealedEntity, { order: { recordId: 'ASC' }, take: most });
  }

  /** The records that wait for a seal, and how many of them are there. */
  async unsealed(careProvider: string): Promise<{ count: number; missingId: string | null }> {
    const [row] = await this.manager.query<{ count: number; missingId: string | null }[]>(
      `SELECT count(*)::int AS count, min(u.record_id::text) FILTER (WHERE NOT EXISTS (
         SELECT FROM audit_record r WHERE r.care_provider = $1 AND r.id = u.record_id)) AS "missingId"
       FROM audit_unsealed u WHERE u.care_provider = $1`,
      [careProvider],
    );
    return row ?? { count: 0, missingId: null };
  }

  head(careProvider: string): Promise<ChainHead | null> {
    return this.manager.findOne(AuditBlockEntity, {
      select: {
        careProvider: true,
        sequence: true,
        hash: true,
        sealedAt: true,
        keyId: true,
        signature: true,
      },
      where: { careProvider },
      order: { sequence: 'DESC' },
    });
  }

  /** Adds the block to the chain, and takes its records off the list of those that wait. */
  async append(block: AuditBlockEntity): Promise<void> {
    await this.manager.insert(AuditBlockEntity, block);
    await this.manager.delete(AuditUnsealedEntity, { recordId: Any(block.recordIds) });
  }

  blocksAfter(careProvider: string, sequence: number, most: number): Promise<StoredBlock[]> {
    return this.manager.query(
      `SELECT care_provider AS "careProvider", sequence::float8 AS sequence, hash, key_id AS "keyId", signature,
         to_char(sealed_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS "sealedAt",
         cardinality(record_ids) AS size, record_ids[1] AS "firstId", found.macs, found."missingId"
       FROM audit_block b, LATERAL (
         SELECT string_agg(r.mac, '' ORDER BY place) AS macs, min(listed::text) FILTER (WHERE r.mac IS NULL) AS "missingId"
         FROM unnest(record_ids) WITH ORDINALITY AS l (listed, place)
         LEFT JOIN LATERAL (SELECT mac FROM audit_record WHERE care_provider = $1 AND id = listed LIMIT 1) r ON true
       ) found
       WHERE care_provider = $1 AND b.sequence > $2 ORDER BY b.sequence LIMIT $3`,
      [careProvider, sequence, most],
    );
  }

  recordsAfter(careProvider: string, id: string | undefined, most: number): Promise<StoredRecord[]> {
    return this.manager.query(
      `SELECT id, care_provider AS "careProvider", actor, subject, care_unit AS "careUnit", action, outcome, content, mac
       FROM audit_record WHERE care_provider = $1 AND id ${id ? '>' : '>='} $2 ORDER BY id LIMIT $3`,
      [careProvider, id ?? '00000000-0000-0000-0000-000000000000', most],
    );
  }

  /** The first of these records that a search by its patient would no longer find. */
  async firstUnlisted(
    careProvider: string,
    listings: { patient: string; id: string }[],
  ): Promise<string | undefined> {
    if (listings.length === 0) return undefined;
    const rows = await this.manager.query<{ id: string }[]>(
      `SELECT id FROM unnest($2::text[], $3::uuid[]) AS due (patient, id)
       LEFT JOIN LATERAL (
         SELECT true AS found FROM audit_patient p
         WHERE p.patient = due.patient AND care_provider = $1 AND record_id = due.id LIMIT 1) p ON true
       WHERE found IS NULL ORDER BY id LIMIT 1`,
      [careProvider, listings.map(({ patient }) => patient), listings.map(({ id }) => id)],
    );
    return rows[0]?.id;
  }

  /** Hops from one provider to the next in the index, whatever the size of the log. */
  async careProviders(): Promise<string[]> {
    const distinctIn = (table: string): string => `(
      WITH RECURSIVE hop (name) AS (
        SELECT min(care_provider) FROM ${table}
        UNION ALL SELECT (SELECT min(care_provider) FROM ${table} WHERE care_provider > name) FROM hop WHERE name IS NOT NULL)
      SELECT name FROM hop WHERE name IS NOT NULL)`;
    const rows = await this.manager.query<{ name: string }[]>(
      `${distinctIn('audit_record')} UNION ${distinctIn('audit_block')} ORDER BY name`,
    );
    return rows.map(({ name }) => name);
  }
}
