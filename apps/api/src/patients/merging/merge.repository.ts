import { Injectable } from '@nestjs/common';
import { timeOfId } from '../../platform/ids.js';
import { lastUpdatedOf } from '../../record/store/stored.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import type { Alias, LaterWrite, Merge } from './merge.js';

@Injectable()
export class MergeRepository {
  inForceAmong(work: ReadWork, patientIds: string[]): Promise<Merge[]> {
    return work.query(
      ({ bind, accessCondition }) =>
        `SELECT id, source_id AS "sourceId", target_id AS "targetId"
        FROM (SELECT *, source_id AS patient_id FROM patient_merge) m
        WHERE source_id = ANY (${bind(patientIds)}) AND unmerged_at IS NULL AND ${accessCondition('m')}`,
    );
  }

  async save(work: UnitOfWork, { id, sourceId, targetId }: Merge, unmergedAt?: Date): Promise<void> {
    const row = { id, source_id: sourceId, target_id: targetId, unmerged_at: unmergedAt };
    await work.insert('patient_merge', row, 'id');
  }

  /** An alias has no care provider of its own. The caller has read each of these Patients under the policy. */
  async replaceAliases({ transaction }: UnitOfWork, patientIds: string[], aliases: Alias[]): Promise<void> {
    await transaction.query('DELETE FROM patient_alias WHERE patient_id = ANY ($1)', [patientIds]);
    await transaction.query(
      `INSERT INTO patient_alias (patient_id, alias_id, is_survivor)
      SELECT * FROM json_to_recordset($1) AS a ("patientId" uuid, "aliasId" uuid, "isSurvivor" boolean)`,
      [JSON.stringify(aliases)],
    );
  }

  async doubtSets(work: UnitOfWork, patientId: string, since: Date): Promise<void> {
    await work.insert('set_doubt', { patient_id: patientId, since }, 'patient_id');
  }

  /** Oldest first. A Patient is among them if it has more new versions than the one that the merge gave it. */
  async writesSince(work: ReadWork, { id: mergeId }: Merge, patientIds: string[]): Promise<LaterWrite[]> {
    const rows = await work.query<{ type: string; id: string; patientId: string; at: Date | null }>(
      ({ bind, accessCondition }) => {
        const [ids, after, since] = [bind(patientIds), bind(mergeId), bind(timeOfId(mergeId))];
        const newIn = (table: string): string =>
          `SELECT '${table}', id, patient_id, NULL FROM ${table} t
          WHERE patient_id = ANY (${ids}) AND id > ${after} AND ${accessCondition('t')}`;
        return `SELECT type, id, patient_id AS "patientId", at
          FROM resource r, ${lastUpdatedOf('r')} AS at
          WHERE patient_id = ANY (${ids}) AND at >= ${since} AND ${accessCondition('r')} AND (type <> 'Patient'
            OR (SELECT count(*) FROM resource_history h WHERE h.id = r.id AND replaced_at >= ${since}) > 1)
          UNION ALL ${newIn('assessment')}
          UNION ALL ${newIn('escalation')}
          UNION ALL ${newIn('block')}
          UNION ALL ${newIn('monitoring_plan')} AND content ->> 'isCombined' IS NULL`;
      },
    );
    return rows
      .map(({ type, id, patientId, at }) => ({
        type: type.replace('_', '-'),
        reference: referenceTo(type, id, patientId),
        at: at ?? timeOfId(id),
      }))
      .sort((a, b) => a.at.getTime() - b.at.getTime());
  }
}

function referenceTo(type: string, id: string, patientId: string): string {
  if (type === 'assessment' || type === 'escalation') return `${type}s/${id}`;
  if (type === 'block') return `patients/${patientId}/blocks/${id}`;
  return type === 'monitoring_plan' ? `patients/${patientId}/monitoring-plan` : `${type}/${id}`;
}
