import { Any } from 'typeorm';
import type { EntityManager } from 'typeorm';
import { firstIdAt } from '../../platform/ids.js';
import { storedRecordsOf } from '../storage/stored-record.js';
import type { StoredRecord } from '../storage/stored-record.js';
import { AuditBlockEntity } from './audit-block.entity.js';
import { AuditUnsealedEntity } from './audit-unsealed.entity.js';
import type { Checkpoint } from './checkpoint.js';

export interface StoredBlock extends Checkpoint {
  recordIds: string[];
  /** The MACs that its records have now, in the block's order. */
  macs: Buffer | null;
  missingId: string | null;
}

export type ChainHead = Omit<AuditBlockEntity, 'recordIds'>;

/** What a verification reads is plain SQL, since it passes over every record of a log that may hold millions. */
export class ChainRepository {
  constructor(private readonly manager: EntityManager) {}

  /** A dropped partition is gone from every snapshot, so no month may be archived until the caller's transaction ends. */
  async holdOffArchiving(): Promise<void> {
    await this.manager.query('LOCK ONLY audit_record IN ACCESS SHARE MODE');
  }

  oldestUnsealed(most: number): Promise<AuditUnsealedEntity[]> {
    return this.manager.find(AuditUnsealedEntity, { order: { recordId: 'ASC' }, take: most });
  }

  /** How many records wait for a seal, and the first of them that is neither in the log nor archived. */
  async unsealed(
    careProvider: string,
    archivedIds: string[],
  ): Promise<{ count: number; missingId: string | null }> {
    const [row] = await this.manager.query<{ count: number; missingId: string | null }[]>(
      `SELECT count(*)::int AS count, min(u.record_id::text) FILTER (WHERE u.record_id <> ALL ($2) AND NOT EXISTS (
         SELECT FROM audit_record r WHERE r.care_provider = $1 AND r.id = u.record_id)) AS "missingId"
       FROM audit_unsealed u WHERE u.care_provider = $1`,
      [careProvider, archivedIds],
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

  /** `archived` has the MACs, in hex and by id, of records that have left the database before their block. */
  blocksAfter(
    careProvider: string,
    sequence: number,
    most: number,
    archived: Record<string, string>,
    throughSequence = Number.MAX_SAFE_INTEGER,
  ): Promise<StoredBlock[]> {
    return this.manager.query(
      `SELECT care_provider AS "careProvider", sequence::float8 AS sequence, hash, key_id AS "keyId", signature,
         to_char(sealed_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS "sealedAt",
         to_json(record_ids) AS "recordIds", found.macs, found."missingId"
       FROM audit_block b, LATERAL (
         SELECT string_agg(mac, '' ORDER BY place) AS macs, min(listed::text) FILTER (WHERE mac IS NULL) AS "missingId"
         FROM (
           SELECT listed, place, coalesce(decode($5::jsonb ->> listed::text, 'hex'),
             (SELECT mac FROM audit_record WHERE care_provider = $1 AND id = listed)) AS mac
           FROM unnest(record_ids) WITH ORDINALITY AS l (listed, place) OFFSET 0) entries
       ) found
       WHERE care_provider = $1 AND b.sequence > $2 AND b.sequence <= $3 ORDER BY b.sequence LIMIT $4`,
      [careProvider, sequence, throughSequence, most, JSON.stringify(archived)],
    );
  }

  recordsAfter(
    careProvider: string,
    id: string | undefined,
    most: number,
    idsBelow?: string,
  ): Promise<StoredRecord[]> {
    const page = `SELECT * FROM audit_record WHERE care_provider = $1 AND id ${id ? '>' : '>='} $2 AND id < $4 ORDER BY id LIMIT $3`;
    return this.manager.query(`${storedRecordsOf(page)} ORDER BY r.id`, [
      careProvider,
      id ?? firstIdAt(0),
      most,
      idsBelow ?? firstIdAt(Infinity),
    ]);
  }

  /** The first of these records that is gone, or no longer has its MAC. They are given in hex, by id. */
  async firstChanged(careProvider: string, macs: Record<string, string>): Promise<string | undefined> {
    const rows = await this.manager.query<{ id: string }[]>(
      `SELECT key AS id FROM json_each_text($2)
       WHERE decode(value, 'hex') IS DISTINCT FROM (SELECT mac FROM audit_record WHERE care_provider = $1 AND id = key::uuid)
       ORDER BY key LIMIT 1`,
      [careProvider, JSON.stringify(macs)],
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
      `${['audit_record', 'audit_block', 'audit_archive'].map(distinctIn).join(' UNION ')} ORDER BY name`,
    );
    return rows.map(({ name }) => name);
  }
}
