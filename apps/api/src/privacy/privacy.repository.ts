import { Injectable } from '@nestjs/common';
import type { Span } from '../platform/time.js';
import { idsOfPerson } from '../record/same-person.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import type { Block, Opening } from './privacy.dto.js';

@Injectable()
export class PrivacyRepository {
  async blocksOf(work: ReadWork, patientId: string): Promise<Block[]> {
    const rows = await work.query<{ content: Block }>(
      ({ bind, accessCondition }) =>
        `SELECT content FROM block b WHERE patient_id = ANY (${idsOfPerson(`${bind(patientId)}::uuid`)}) AND ${accessCondition('b')}
        ORDER BY id DESC`,
    );
    return rows.map(({ content }) => content);
  }

  async insertBlock(work: UnitOfWork, patientId: string, block: Block, { start, end }: Span): Promise<void> {
    await work.insert('block', {
      id: block.id,
      patient_id: patientId,
      period_start: start,
      period_end: end,
      is_lifted: false,
      care_unit: block.careUnit,
      content: JSON.stringify(block),
    });
  }

  async saveLifted(work: UnitOfWork, block: Block): Promise<void> {
    await work.query(
      ({ bind, accessCondition }) =>
        `UPDATE block b SET is_lifted = true, content = ${bind(JSON.stringify(block))} WHERE id = ${bind(block.id)} AND ${accessCondition('b')}`,
    );
  }

  async insertOpening(
    work: UnitOfWork,
    patientId: string,
    opening: Opening,
    blockIds: string[],
  ): Promise<void> {
    await work.insert('record_opening', {
      id: opening.id,
      patient_id: patientId,
      expires_at: opening.expiresAt,
      clinician: work.policy.viewer?.clinician,
      care_unit: work.careUnit,
      block_ids: blockIds,
      content: JSON.stringify(opening),
    });
  }
}
