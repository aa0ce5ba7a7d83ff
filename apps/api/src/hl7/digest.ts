import { createHash } from 'node:crypto';
import type { Hl7Message } from './message.js';
import type { Sender } from './senders.js';

/** The same for a message and its resend, which may have a new MSH-7. A reused MSH-10 alone makes no resend. */
export function digestOf({ lines: [header = '', ...body], encoding }: Hl7Message, sender: Sender): Buffer {
  const withoutTime = header.split(encoding.field).toSpliced(6, 1).join(encoding.field);
  return createHash('sha256')
    .update([sender.careProvider, withoutTime, ...body].join('\r'))
    .digest();
}
