import { messageFault, rejection } from './fault.js';
import { mostSegments } from './message.js';
import type { Hl7Message } from './message.js';

const charsets = ['', 'ASCII', '8859/1', 'UNICODE UTF-8'];

/** Refuses a message that Vaka could only misread. */
export function checkHeader(message: Hl7Message): void {
  const { header, version, controlId, encoding, lines } = message;
  if (!/^2\.[3-8](\.\d)?$/.test(version)) throw rejection('The version must be 2.3 to 2.8.', 'MSH-12', 203);
  const charset = header.text(18);
  if (!charsets.includes(charset))
    throw rejection('The character set must be 8859/1, UNICODE UTF-8 or empty.', 'MSH-18', 103);
  if (charset === 'UNICODE UTF-8' && encoding.charset !== 'utf8')
    throw messageFault('The message is not valid UTF-8.', 'MSH-18');
  if (lines.length > mostSegments)
    throw messageFault(`A message may have ${mostSegments} segments.`, undefined, 100);
  if (!controlId) throw messageFault('The message has no control id.', 'MSH-10', 101);
  if (lines.some((line) => line.includes('\0'))) throw messageFault('The message holds a NUL character.');
  // Otherwise one patient's segments would be read as another's.
  const [, second] = message.all('MSH');
  if (second) throw messageFault('A frame holds one message.', second.at(), 100);
}
