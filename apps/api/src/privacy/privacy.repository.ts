import { Injectable } from '@nestjs/common';
import type { Span } from '../platform/time.js';
import { SamePersonAs } from '../record/same-person.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import { BlockEntity } from './block.entity.js';
import type { Block, Opening } from './privacy.dto.js';
import { RecordOpeningEntity } from './record-opening.entity.js';

@Injectable()
export class PrivacyRepository {
  /** Newest first, lifted or not. */
  async blocksOf(work: ReadWork, patientId: string): Promise<Block[]> {
    const rows = await work
      .repository(BlockEntity)
      .find({ where: { patientId: SamePersonAs(patientId) }, order: { id: 'DESC' } });
    return rows.map(({ content }) => content);
  }

  async insertBlock(work: UnitOfWork, patientId: string, block: Block, { start, end }: Span): Promise<void> {
    await work.repository(BlockEntity).insert({
      id: block.id,
      patientId,
      periodStart: start,
      periodEnd: end,
      isLifted: false,
      careUnit: block.careUnit,
      content: block,
    });
  }

  async saveLifted(work: UnitOfWork, block: Block): Promise<void> {
    await work.repository(BlockEntity).update({ id: block.id }, { isLifted: true, content: block });
  }

  async insertOpening(
    work: UnitOfWork,
    patientId: string,
    opening: Opening,
    blockIds: string[],
  ): Promise<void> {
    await work.repository(RecordOpeningEntity).insert({
      id: opening.id,
      patientId,
      expiresAt: new Date(opening.expiresAt),
      clinician: work.policy.viewer?.clinician,
      careUnit: work.careUnit,
      blockIds,
      content: opening,
    });
  }
}
