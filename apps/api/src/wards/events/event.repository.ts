import type { Sql } from '../../platform/database/sql.js';

export const eventChannel = 'vaka_ward_events';

/** The rest of it depends on the audience, and is read by that audience's view. */
export interface EventContent {
  patientId: string;
}

export interface NumberedEvent {
  sequence: number;
  careProvider: string;
  audience: string[];
  content: EventContent;
}

const columns = 'sequence::float8 AS sequence, care_provider AS "careProvider", audience, content';

/**
 * The log of events, over all care providers. Each stream takes only its own audience's.
 * It is plain SQL, since numbering moves rows between two tables, and the reads run for every event.
 */
export class EventRepository {
  constructor(private readonly sql: Sql) {}

  async hasPending(): Promise<boolean> {
    return (await this.sql.query('SELECT FROM ward_event_pending ORDER BY id LIMIT 1', [])).length > 0;
  }

  /** The caller holds the lock. Listeners are told when it commits. */
  numberPending(most: number): Promise<unknown[]> {
    return this.sql.query(
      `WITH taken AS (
         DELETE FROM ward_event_pending WHERE id = ANY (ARRAY(SELECT id FROM ward_event_pending ORDER BY id LIMIT $1)) RETURNING *
       ), numbered AS (
         INSERT INTO ward_event (sequence, care_provider, audience, content)
         SELECT (SELECT coalesce(max(sequence), 0) FROM ward_event) + row_number() OVER (ORDER BY id), care_provider, audience, content
         FROM taken)
       SELECT pg_notify('${eventChannel}', '') FROM taken LIMIT 1`,
      [most],
    );
  }

  /** Events up to `pruned` are gone. */
  async extent(): Promise<{ pruned: number; latest: number }> {
    const [extent] = await this.sql.query<{ pruned: number; latest: number }>(
      'SELECT coalesce(min(sequence) - 1, 0)::float8 AS pruned, coalesce(max(sequence), 0)::float8 AS latest FROM ward_event',
      [],
    );
    return extent ?? { pruned: 0, latest: 0 };
  }

  after(sequence: number, most: number): Promise<NumberedEvent[]> {
    return this.sql.query(
      `SELECT ${columns} FROM ward_event e WHERE e.sequence > $1 ORDER BY e.sequence LIMIT $2`,
      [sequence, most],
    );
  }

  ofAudience(
    careProvider: string,
    audience: string[],
    after: number,
    through: number,
    most: number,
  ): Promise<NumberedEvent[]> {
    return this.sql.query(
      `SELECT ${columns} FROM ward_event e
       WHERE care_provider = $1 AND audience @> $2 AND e.sequence > $3 AND e.sequence <= $4 ORDER BY e.sequence LIMIT $5`,
      [careProvider, audience, after, through, most],
    );
  }

  /** The last event stays, since the numbering goes on from it. */
  async prune(before: Date, most: number): Promise<void> {
    await this.sql.query(
      `DELETE FROM ward_event WHERE numbered_at < $1
       AND sequence < (SELECT least(max(sequence), min(sequence) + $2) FROM ward_event)`,
      [before, most],
    );
  }
}
