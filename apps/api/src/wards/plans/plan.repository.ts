import type { ProviderSql } from '../../platform/database/provider-sql.js';
import { limits } from '../../platform/limits.js';
import type { PlanVersion } from './plan.dto.js';

export class PlanRepository {
  constructor(private readonly sql: ProviderSql) {}

  insert(patientId: string, plan: PlanVersion): void {
    this.sql.send('INSERT INTO monitoring_plan VALUES ($2, $3, $1, $4)', [
      patientId,
      plan.id,
      JSON.stringify(plan),
    ]);
  }

  async history(patientId: string): Promise<PlanVersion[]> {
    const text =
      'SELECT content FROM monitoring_plan WHERE care_provider = $1 AND patient_id = $2 ORDER BY id DESC LIMIT $3';
    return (await this.sql.query<{ content: PlanVersion }>(text, [patientId, limits.pageSize])).map(
      ({ content }) => content,
    );
  }
}
