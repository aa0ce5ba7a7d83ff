import { Injectable } from '@nestjs/common';
import { Database } from '../../platform/database/database.js';
import { firstIdAt, isId, newId, timeOfId } from '../../platform/ids.js';
import type { ReadWork, UnitOfWork } from '../../record/unit-of-work.js';
import type { Refusal } from '../fault.js';
import type { Hl7Message } from '../message.js';
import { digestOf } from '../receipts.js';
import type { Sender } from '../senders.js';
import type { RefusedMessage } from './refused.dto.js';

type Content = Omit<RefusedMessage, 'id' | 'receivedAt'>;

@Injectable()
export class RefusedRepository {
  constructor(private readonly database: Database) {}

  /** A message that is refused again is kept once, with its latest cause. */
  async keep(bytes: Buffer, message: Hl7Message, sender: Sender, refusal: Refusal): Promise<void> {
    const { acknowledgement, reason, place } = refusal;
    const content: Content = {
      application: sender.application,
      facility: sender.facility,
      type: `${message.type}^${message.event}`.slice(0, 20),
      controlId: message.controlId.slice(0, 200),
      acknowledgement,
      reason,
      field: place ? [place.segment, place.field].filter(Boolean).join('-') : null,
    };
    await this.database.query(
      `INSERT INTO hl7_refused (id, care_provider, digest, message, content) VALUES ($1, $2, $3, $4, $5)
      ON CONFLICT (digest) DO UPDATE SET content = excluded.content`,
      [newId(), sender.careProvider, digestOf(message, sender), bytes, JSON.stringify(content)],
    );
  }

  /** Oldest first, which is the order to replay them in. */
  async list(
    work: ReadWork,
    { from = 0, to = Infinity, cursor }: { from?: number; to?: number; cursor?: string },
    count: number,
  ): Promise<RefusedMessage[]> {
    const rows = await work.query<{ id: string; content: Content }>(
      ({ bind, accessCondition }) =>
        `SELECT id, content FROM hl7_refused m WHERE ${accessCondition('m')} AND id > ${bind(cursor ?? firstIdAt(0))}
        AND id >= ${bind(firstIdAt(from))} AND id < ${bind(firstIdAt(to))} ORDER BY id LIMIT ${bind(count)}`,
    );
    return rows.map(({ id, content }) => ({ id, receivedAt: timeOfId(id).toISOString(), ...content }));
  }

  async bytesOf(work: ReadWork, id: string): Promise<Buffer | undefined> {
    if (!isId(id)) return undefined;
    const [row] = await work.query<{ message: Buffer }>(
      ({ bind, accessCondition }) =>
        `SELECT message FROM hl7_refused m WHERE id = ${bind(id)} AND ${accessCondition('m')}`,
    );
    return row?.message;
  }

  async remove(work: UnitOfWork, id: string): Promise<void> {
    await work.query(
      ({ bind, accessCondition }) =>
        `DELETE FROM hl7_refused m WHERE id = ${bind(id)} AND ${accessCondition('m')}`,
    );
  }
}
