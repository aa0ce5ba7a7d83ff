import { urgencyOf } from '#scoring';
import type { ProviderSql } from '../../platform/database/provider-sql.js';
import { isId } from '../../platform/ids.js';
import { isoOrNull } from '../../platform/http/api-properties.js';
import { rankOf } from '../rules/standing.js';
import type { SetSummary } from '../rules/standing.js';
import type { Assessment, AssessmentResult, Invalidated } from '../../bedside/assessment.dto.js';

export interface Receipt {
  digest: string;
  reply: AssessmentResult;
}

/** For the quality figures, in milliseconds since 1970. */
export interface Timing {
  /** Absent when nothing was due: before the first set, and while on leave. */
  wasDueAt?: number;
  /** The time of the complete set that made it due. */
  follows?: number;
  nextDueAt: number;
}

export interface SetCounts {
  sets: number;
  complete: number;
  /** Those that had a due time. */
  timed: number;
  onTime: number;
}

export class AssessmentRepository {
  constructor(private readonly sql: ProviderSql) {}

  insert(assessment: Assessment, summary: SetSummary, timing: Timing, locationId?: string): void {
    const { id, patientId, measuredAt, complete, observationIds } = assessment;
    // Pain is no part of the score, so striking it out leaves the set standing.
    const { PAIN, ...scored } = observationIds;
    this.sql.send('INSERT INTO assessment VALUES ($2, $3, $4, $5, $6, $7, $1, $8, $9, $10, $11, $12, $13)', [
      id,
      patientId,
      locationId,
      measuredAt,
      rankOf(urgencyOf(summary)),
      complete,
      Object.values(scored),
      JSON.stringify(summary),
      JSON.stringify(assessment),
      ...[timing.wasDueAt, timing.follows, timing.nextDueAt].map(isoOrNull),
    ]);
  }

  async byId(id: string): Promise<Assessment | undefined> {
    return isId(id) ? (await this.where('id = $2', [id]))[0] : undefined;
  }

  /** `before` is the id of the last one on the page before. */
  history(
    patientId: string,
    { from, to, before }: { from?: number; to?: number; before?: string },
    most: number,
  ): Promise<Assessment[]> {
    const period =
      'patient_id = $2 AND measured_at >= to_timestamp($3::float8 / 1000) AND measured_at < to_timestamp($4::float8 / 1000)';
    const rest = before
      ? 'AND (measured_at, id) < ((SELECT measured_at FROM assessment WHERE id = $6 AND patient_id = $2), $6)'
      : '';
    const values = [patientId, from ?? -Infinity, to ?? Infinity, most];
    return this.where(
      `${period} ${rest} ORDER BY measured_at DESC, id DESC LIMIT $5`,
      before ? [...values, before] : values,
    );
  }

  latestStanding(patientId: string, most: number, until?: Date): Promise<Assessment[]> {
    const condition =
      'patient_id = $2 AND invalidation IS NULL AND measured_at <= $4 ORDER BY measured_at DESC, id DESC LIMIT $3';
    return this.where(condition, [patientId, most, until ?? 'infinity']);
  }

  /** Those of its Observations that another standing set also rests on. */
  async sharedObservationIds({ id, patientId, observationIds }: Assessment): Promise<string[]> {
    const rows = await this.sql.query<{ id: string }>(
      `SELECT unnest(observation_ids) AS id FROM assessment
       WHERE care_provider = $1 AND patient_id = $2 AND id <> $3 AND invalidation IS NULL AND observation_ids && $4`,
      [patientId, id, Object.values(observationIds)],
    );
    return rows.map((row) => row.id);
  }

  /** Strikes out one by its id, and all that rest on any of the observations. Gives the ids of those that stood. */
  async strike(
    patientId: string,
    which: { id?: string; observationIds?: string[] },
    invalidated: Invalidated,
  ): Promise<string[]> {
    const rows = await this.sql.query<{ id: string }>(
      `UPDATE assessment SET invalidation = $5
       WHERE care_provider = $1 AND patient_id = $2 AND invalidation IS NULL AND (id = $3 OR observation_ids && $4) RETURNING id`,
      [patientId, which.id, which.observationIds ?? [], JSON.stringify(invalidated)],
    );
    return rows.map(({ id }) => id);
  }

  async count(locationIds: string[], from: Date, to: Date): Promise<SetCounts> {
    const [counts] = await this.sql.query<SetCounts>(
      // A late entry or an invalidation may since have put another set before this one.
      `SELECT count(*)::int AS sets, count(*) FILTER (WHERE is_complete)::int AS complete,
              count(due_at)::int AS timed, count(*) FILTER (WHERE measured_at <= due_at)::int AS "onTime"
       FROM assessment a LEFT JOIN LATERAL (
         SELECT CASE WHEN b.measured_at = a.follows THEN a.was_due_at ELSE b.next_due_at END AS due_at FROM assessment b
         WHERE a.is_complete AND a.was_due_at IS NOT NULL AND b.patient_id = a.patient_id AND b.is_complete
           AND b.invalidation IS NULL AND (b.measured_at, b.id) < (a.measured_at, a.id)
         ORDER BY b.measured_at DESC, b.id DESC LIMIT 1) before ON true
       WHERE care_provider = $1 AND location_id = ANY ($2) AND measured_at >= $3 AND measured_at < $4 AND invalidation IS NULL`,
      [locationIds, from, to],
    );
    return counts as SetCounts;
  }

  async receiptFor(key: string): Promise<Receipt | undefined> {
    return (
      await this.sql.query<Receipt>(
        'SELECT digest, reply FROM assessment_receipt WHERE care_provider = $1 AND key = $2',
        [key],
      )
    )[0];
  }

  saveReceipt(key: string, { digest, reply }: Receipt): void {
    this.sql.send('INSERT INTO assessment_receipt VALUES ($1, $2, $3, $4)', [
      key,
      digest,
      JSON.stringify(reply),
    ]);
  }

  private async where(condition: string, values: unknown[]): Promise<Assessment[]> {
    const rows = await this.sql.query<{ content: Assessment; invalidation: Invalidated | null }>(
      `SELECT content, invalidation FROM assessment WHERE care_provider = $1 AND ${condition}`,
      values,
    );
    return rows.map(({ content, invalidation }) => Object.assign(content, { invalidated: invalidation }));
  }
}
