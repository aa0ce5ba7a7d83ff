import { Injectable } from '@nestjs/common';
import { And, Equal, LessThan, MoreThan, MoreThanOrEqual } from 'typeorm';
import { Database } from '../../platform/database/database.js';
import { firstIdAt, isId, newId, timeOfId } from '../../platform/ids.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import { digestOf } from '../digest.js';
import type { Refusal } from '../fault.js';
import type { Hl7Message } from '../message.js';
import type { Sender } from '../senders.js';
import { Hl7RefusedEntity } from './hl7-refused.entity.js';
import type { RefusedMessage } from './refused.dto.js';

@Injectable()
export class RefusedRepository {
  constructor(private readonly database: Database) {}

  /** A message that is refused again is kept once, with its latest cause. */
  async keep(bytes: Buffer, message: Hl7Message, sender: Sender, refusal: Refusal): Promise<void> {
    const { acknowledgement, reason, place } = refusal;
    const content: Hl7RefusedEntity['content'] = {
      application: sender.application,
      facility: sender.facility,
      type: `${message.type}^${message.event}`.slice(0, 20),
      controlId: message.controlId.slice(0, 200),
      acknowledgement,
      reason,
      field: place ? [place.segment, place.field].filter(Boolean).join('-') : null,
    };
    const { careProvider } = sender;
    await this.database.withConnection(({ manager }) =>
      manager
        .createQueryBuilder()
        .insert()
        .into(Hl7RefusedEntity)
        .values({ id: newId(), careProvider, digest: digestOf(message, sender), message: bytes, content })
        .orUpdate(['content'], ['digest'])
        .execute(),
    );
  }

  /** Oldest first, which is the order to replay them in. */
  async list(
    work: ReadWork,
    { from = 0, to = Infinity, cursor }: { from?: number; to?: number; cursor?: string },
    count: number,
  ): Promise<RefusedMessage[]> {
    const rows = await work.repository(Hl7RefusedEntity).find({
      select: { id: true, content: true },
      where: {
        id: And(MoreThan(cursor ?? firstIdAt(0)), MoreThanOrEqual(firstIdAt(from)), LessThan(firstIdAt(to))),
      },
      order: { id: 'ASC' },
      take: count,
    });
    return rows.map(({ id, content }) => ({ id, receivedAt: timeOfId(id).toISOString(), ...content }));
  }

  async bytesOf(work: ReadWork, id: string): Promise<Buffer | undefined> {
    return isId(id) ? (await work.repository(Hl7RefusedEntity).findOneBy({ id }))?.message : undefined;
  }

  async remove(work: UnitOfWork, id: string): Promise<void> {
    await work.repository(Hl7RefusedEntity).delete({ id });
  }

  async removeByDigest(work: UnitOfWork, digest: Buffer): Promise<void> {
    await work.repository(Hl7RefusedEntity).delete({ digest: Equal(digest) });
  }

  /** Across all care providers. */
  async dropBefore(time: Date): Promise<void> {
    await this.database.withConnection(({ manager }) =>
      manager.delete(Hl7RefusedEntity, { id: LessThan(firstIdAt(time.getTime())) }),
    );
  }
}
