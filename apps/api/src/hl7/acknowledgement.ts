import { randomBytes } from 'node:crypto';
import { currentDate } from '../platform/clock.js';
import { usualEncoding } from './encoding.js';
import { errorConditions } from './fault.js';
import type { Refusal } from './fault.js';
import type { Hl7Message } from './message.js';

const conditions = ['AL', 'NE', 'ER', 'SU'];

/** The answers to a message, which in enhanced mode may be none or two. Without a refusal it was taken. */
export function acknowledgementsOf(message: Hl7Message | undefined, refusal?: Refusal): Buffer[] {
  return codesFor(message, refusal).map((code) => acknowledgement(code, message, refusal));
}

function codesFor(message: Hl7Message | undefined, refusal?: Refusal): string[] {
  const code = refusal?.acknowledgement ?? 'AA';
  const [accept = '', application = ''] = [15, 16].map((field) => message?.header.text(field));
  if (!conditions.includes(accept) && !conditions.includes(application)) return [code];

  const isWanted = (condition: string): boolean =>
    condition === 'AL' || condition === (refusal ? 'ER' : 'SU');
  const codes = isWanted(accept) ? [`C${code.charAt(1)}`] : [];
  // A sender that has been told that the message was not accepted waits for nothing more.
  return isWanted(application) && !(refusal && codes.length > 0) ? [...codes, code] : codes;
}

/** In the sender's own delimiters and character set. */
function acknowledgement(code: string, message: Hl7Message | undefined, refusal?: Refusal): Buffer {
  const encoding = message?.encoding ?? usualEncoding;
  const echo = (field: number): string =>
    (message?.header.written(field) ?? '').slice(0, 250).replace(/\p{Cc}/gu, ' ');
  const components = (...texts: (string | number | undefined)[]): string =>
    texts.map((text) => encoding.escape(String(text ?? ''))).join(encoding.component);

  const now = `${currentDate().toISOString().replace(/\D/g, '').slice(0, 14)}+0000`;
  const type = components('ACK', message?.event.slice(0, 3), 'ACK');
  const header = ['MSH', encoding.delimiters.slice(1), echo(5) || 'VAKA', echo(6), echo(3), echo(4)];
  header.push(components(now), '', type, randomBytes(10).toString('hex'), echo(11) || 'P', echo(12) || '2.5');
  const charset = encoding.charset === 'utf8' ? 'UNICODE UTF-8' : '8859/1';
  if (echo(18)) header.push('', '', '', '', '', components(charset));

  const segments = [
    header,
    ['MSA', code, echo(10), ...(refusal ? [components(refusal.reason.slice(0, 80))] : [])],
  ];
  if (refusal) {
    const { place, condition, reason } = refusal;
    const location = [place?.segment, place && (place.sequence ?? 1), place?.field];
    // Before version 2.5 an ERR segment had only its first field.
    const oldForm = components(...location, condition);
    const coded = components(condition, errorConditions[condition], 'HL70357');
    segments.push([
      'ERR',
      oldForm,
      place ? components(...location) : '',
      coded,
      'E',
      '',
      '',
      '',
      components(reason),
    ]);
  }
  return Buffer.from(segments.map((fields) => `${fields.join(encoding.field)}\r`).join(''), encoding.charset);
}
