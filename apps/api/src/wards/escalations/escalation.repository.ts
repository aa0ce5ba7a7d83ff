import type { ProviderSql } from '../../platform/database/provider-sql.js';
import type { Sql } from '../../platform/database/sql.js';
import { isId } from '../../platform/ids.js';
import type { Escalation } from './escalation.dto.js';

export class EscalationRepository {
  constructor(private readonly sql: ProviderSql) {}

  async byId(id: string): Promise<Escalation | undefined> {
    if (!isId(id)) return undefined;
    const text = 'SELECT content FROM escalation WHERE care_provider = $1 AND id = $2';
    return (await this.sql.query<{ content: Escalation }>(text, [id]))[0]?.content;
  }

  async openedAt(locationIds: string[], from: Date, to: Date): Promise<Escalation[]> {
    const rows = await this.sql.query<{ content: Escalation }>(
      'SELECT content FROM escalation WHERE care_provider = $1 AND location_id = ANY ($2) AND opened_at >= $3 AND opened_at < $4',
      [locationIds, from, to],
    );
    return rows.map(({ content }) => content);
  }

  save(escalation: Escalation, locationId?: string): void {
    const { id, patientId, openedAt, acknowledgeBy, status } = escalation;
    this.sql.send(
      `INSERT INTO escalation VALUES ($2, $3, $4, $5, $6, $7, $1, $8)
       ON CONFLICT (id) DO UPDATE SET location_id = coalesce(escalation.location_id, $4), climbs_at = $6, is_open = $7, content = $8`,
      [id, patientId, locationId, openedAt, acknowledgeBy, status !== 'closed', JSON.stringify(escalation)],
    );
  }
}

/** For the timer, which serves every care provider. */
export function patientsPastDeadline(
  sql: Sql,
  now: Date,
  most: number,
): Promise<{ careProvider: string; patientId: string }[]> {
  return sql.query(
    'SELECT care_provider AS "careProvider", patient_id AS "patientId" FROM escalation WHERE climbs_at <= $1 ORDER BY climbs_at LIMIT $2',
    [now, most],
  );
}
