import { createHash } from 'node:crypto';
import type { UnitOfWork } from '../record/unit-of-work.js';
import type { Hl7Message } from './message.js';
import type { Sender } from './senders.js';

/** The same for a message and its resend, which may have a new MSH-7. A reused MSH-10 alone makes no resend. */
export function digestOf({ lines: [header = '', ...body], encoding }: Hl7Message, sender: Sender): Buffer {
  const withoutTime = header.split(encoding.field).toSpliced(6, 1).join(encoding.field);
  return createHash('sha256')
    .update([sender.careProvider, withoutTime, ...body].join('\r'))
    .digest();
}

/**
 * False for a resend. One that arrives while the first is being handled waits here for its outcome.
 * If the message was once refused, it now leaves that list.
 */
export async function claimReceipt({ transaction }: UnitOfWork, digest: Buffer): Promise<boolean> {
  const claimed = await transaction.query(
    `WITH mended AS (DELETE FROM hl7_refused WHERE digest = $1)
    INSERT INTO hl7_receipt (digest, received_at) VALUES ($1, now()) ON CONFLICT DO NOTHING RETURNING true`,
    [digest],
  );
  return claimed.length > 0;
}
