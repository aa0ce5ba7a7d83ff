import { isRealDate } from '../calendar.js';
import { isSafeNarrative } from './narrative.js';

interface Primitive {
  json: 'string' | 'number' | 'boolean';
  /** Completes "must be …". */
  expected: string;
  accepts(value: unknown): boolean;
}

const longestString = 2 ** 20;
// eslint-disable-next-line no-control-regex -- FHIR forbids exactly these.
export const hasControlCharacter = (text: string): boolean => /[\0-\x08\x0b\x0c\x0e-\x1f]/.test(text);

const text = (expected: string, test: (value: string) => boolean): Primitive => ({
  json: 'string',
  expected,
  accepts: (value) =>
    typeof value === 'string' && value.length <= longestString && !hasControlCharacter(value) && test(value),
});
const matching = (expected: string, pattern: RegExp): Primitive =>
  text(expected, (value) => pattern.test(value));
const whole = (least: number): Primitive => ({
  json: 'number',
  expected: `a whole number from ${least} to ${2 ** 31 - 1}`,
  accepts: (value) =>
    typeof value === 'number' && Number.isInteger(value) && value >= least && value < 2 ** 31,
});

const clock = String.raw`(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d{1,9})?`;
const timeWithZone = String.raw`T${clock}(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))`;

function dated(expected: string, source: string): Primitive {
  const pattern = new RegExp(`^${source}$`);
  return text(expected, (value) => {
    const [, year, month = 1, day = 1] = pattern.exec(value) ?? [];
    return isRealDate(Number(year), Number(month), Number(day));
  });
}

const string = matching(
  'a text of at most 1 MB that is not blank and holds no control character',
  /[^ \t\r\n]/,
);
const uri = matching('a URI, without spaces', /^[^ \t\r\n]+$/);

export const primitives = new Map<string, Primitive>(
  Object.entries({
    boolean: { json: 'boolean', expected: 'true or false', accepts: (value) => typeof value === 'boolean' },
    decimal: { json: 'number', expected: 'a number', accepts: Number.isFinite },
    integer: whole(-(2 ** 31)),
    unsignedInt: whole(0),
    positiveInt: whole(1),
    string,
    markdown: string,
    code: text('a code, without outer or double spaces', (value) => !/^$|^ | $| {2}|[\t\r\n]/.test(value)),
    id: matching('1 to 64 letters, digits, hyphens and dots', /^[A-Za-z0-9.-]{1,64}$/),
    uri,
    url: uri,
    canonical: uri,
    oid: matching('an OID like urn:oid:1.2.3', /^urn:oid:[0-2](\.(0|[1-9]\d*)){1,128}$/),
    uuid: matching('a urn:uuid in lower case', /^urn:uuid:[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/),
    base64Binary: text(
      'base64 of at most 1 MB',
      (value) => /^[A-Za-z0-9+/\s]+=?=?\s*$/.test(value) && value.replace(/\s/g, '').length % 4 === 0,
    ),
    date: dated('a real date, like 2026-10-24', String.raw`(\d{4})(?:-(\d\d)(?:-(\d\d))?)?`),
    dateTime: dated(
      'a real date, or a time with seconds and a zone, like 2026-10-24T08:30:00+02:00',
      String.raw`(\d{4})(?:-(\d\d)(?:-(\d\d)(?:${timeWithZone})?)?)?`,
    ),
    instant: dated(
      'a real time with seconds and a zone, like 2026-10-24T08:30:00+02:00',
      String.raw`(\d{4})-(\d\d)-(\d\d)${timeWithZone}`,
    ),
    time: matching('a time of day, like 08:30:00', new RegExp(`^${clock}$`)),
    xhtml: text(
      'a <div> of basic XHTML, without scripts, forms or event attributes (txt-1)',
      isSafeNarrative,
    ),
  } satisfies Record<string, Primitive>),
);
