import { Injectable } from '@nestjs/common';
import { Any, IsNull } from 'typeorm';
import { timeOfId } from '../../platform/ids.js';
import { lastUpdatedOf } from '../../record/store/stored.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import { PatientAliasEntity } from '../patient-alias.entity.js';
import type { Alias, LaterWrite, Merge } from './merge.js';
import { PatientMergeEntity } from './patient-merge.entity.js';
import { SetDoubtEntity } from './set-doubt.entity.js';

@Injectable()
export class MergeRepository {
  inForceAmong(work: ReadWork, patientIds: string[]): Promise<Merge[]> {
    return work.repository(PatientMergeEntity).find({
      select: { id: true, sourceId: true, targetId: true },
      where: { sourceId: Any(patientIds), unmergedAt: IsNull() },
    });
  }

  async insert(work: UnitOfWork, { id, sourceId, targetId }: Merge): Promise<void> {
    await work.repository(PatientMergeEntity).insert({ id, sourceId, targetId });
  }

  async markUnmerged(work: UnitOfWork, { id }: Merge, unmergedAt: Date): Promise<void> {
    await work.repository(PatientMergeEntity).update({ id }, { unmergedAt });
  }

  /** An alias has no care provider of its own. The caller has read each of these Patients under the access policy. */
  async replaceAliases({ transaction }: UnitOfWork, patientIds: string[], aliases: Alias[]): Promise<void> {
    const repository = transaction.manager.getRepository(PatientAliasEntity);
    await repository.delete({ patientId: Any(patientIds) });
    await repository.insert(aliases);
  }

  /** Marks that the patient's sets until now may be someone else's. */
  async doubtSets(work: UnitOfWork, patientId: string, since: Date): Promise<void> {
    await work.repository(SetDoubtEntity).upsert({ patientId, since }, ['patientId']);
  }

  /**
   * Oldest first. A Patient is among them if it has more new versions than the one that the merge gave it.
   * It is SQL since it is a union of five tables, most of them other modules'.
   */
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
