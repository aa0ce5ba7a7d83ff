import type { Identifier } from 'fhir/r4.js';
import { isRealDate } from './calendar.js';

export const identifierSystems = {
  personnummer: 'urn:oid:1.2.752.129.2.1.3.1',
  samordningsnummer: 'urn:oid:1.2.752.129.2.1.3.3',
  reservnummer: 'urn:oid:1.2.752.74.9.1',
  hsaId: 'urn:oid:1.2.752.129.2.1.4.1',
} as const;
export type IdentifierKind = keyof typeof identifierSystems;

const national = 'http://electronichealth.se/identifier';
const kinds = new Map<string | undefined, IdentifierKind>([
  ...Object.entries(identifierSystems).map(([kind, system]) => [system, kind as IdentifierKind] as const),
  [`${national}/personnummer`, 'personnummer'],
  [`${national}/samordningsnummer`, 'samordningsnummer'],
  [`${national}/nationelltReservnummer`, 'reservnummer'],
  // As Cambio's profile spells it.
  [`${national}/nationelltReservnumer`, 'reservnummer'],
  ['urn:oid:1.2.752.29.4.19', 'hsaId'],
]);

export function kindOf(identifier: Identifier | undefined): IdentifierKind | undefined {
  return kinds.get(identifier?.system);
}

export const personalKinds = ['personnummer', 'samordningsnummer', 'reservnummer'] as const;

/** The kinds that start with a birth date. */
const numberKinds = ['personnummer', 'samordningsnummer'] as const;
export const isNumberKind = (kind: IdentifierKind | undefined): boolean =>
  numberKinds.some((each) => each === kind);

export const hsaIdentifier = (value: string): Identifier => ({ system: identifierSystems.hsaId, value });

export function hasHsaId(
  { identifier = [] }: { identifier?: Identifier | Identifier[] },
  hsaId: string,
): boolean {
  return (Array.isArray(identifier) ? identifier : [identifier]).some(
    (each) => kindOf(each) === 'hsaId' && each.value?.toUpperCase() === hsaId.toUpperCase(),
  );
}

export type Reading = { value: string; problem?: never } | { value?: never; problem: string };

/** A number as it is typed or pasted, with plain digits and hyphens, and without spaces or invisible marks. */
function plain(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/[\s\p{Cf}]/gu, '')
    .replace(/[\p{Pd}\u2212\u2043]/gu, '-')
    .toUpperCase();
}

/** A hyphen may stand between any two parts of the date. A plus stands only before the last four digits. */
const numberForm = /^(?:(\d\d)-?)?(\d\d)-?(\d\d)-?(\d\d)(\+|-*)(\d{4})$/;

/** Whether it has the digits of a personnummer or a samordningsnummer, be they right or wrong. */
export const hasNumberForm = (text: string): boolean => numberForm.test(plain(text));

/** Whether it is a number of ten digits, whose century must be worked out. */
export const lacksCentury = (text: string): boolean =>
  hasNumberForm(text) && plain(text).replace(/\D/g, '').length === 10;

/** The one spelling of a Swedish identifier. `thisYear` gives a ten-digit number its century. */
export function readIdentifier(kind: IdentifierKind, text: string, thisYear: number): Reading {
  if (kind === 'hsaId') {
    const value = text.trim().toUpperCase();
    return /^\S{1,64}$/.test(value) ? { value } : { problem: 'must be 1 to 64 characters without spaces' };
  }
  const value = plain(text);
  if (kind !== 'reservnummer') return readNumber(kind, value, thisYear);
  return /^[A-Z\d]{8}-?[A-Z\d]{4}$/.test(value)
    ? { value: value.replace('-', '') }
    : { problem: 'must be 12 letters or digits, like 22790814AA01' };
}

function readNumber(kind: 'personnummer' | 'samordningsnummer', text: string, thisYear: number): Reading {
  const [, century, yy = '', mm = '', dd = '', separator, serial] = numberForm.exec(text) ?? [];
  if (!serial)
    return { problem: 'must have the form YYYYMMDDNNNC, YYYYMMDD-NNNC, YYMMDD-NNNC or YYMMDD+NNNC' };

  const date = yy + mm + dd;
  const [shortYear, month, day] = [Number(yy), Number(mm), Number(dd)];
  // The hyphen becomes a plus in the year that a person turns 100.
  const latest = separator === '+' ? thisYear - 100 : thisYear;
  const year = century ? Number(century) * 100 + shortYear : latest - ((latest - shortYear) % 100);

  if (kind === 'personnummer' && !isRealDate(year, month, day))
    return {
      problem: `must start with a real date${day >= 60 ? '; with 60 added to the day it is a samordningsnummer' : ''}`,
    };
  // Month 00 and day 60 stand for unknown, and the tax agency issues days that the month does not have.
  if (kind === 'samordningsnummer' && (month > 12 || day < 60 || day > 91))
    return {
      problem: `must have a month of 00 to 12 and a day of 60 to 91${isRealDate(year, month, day) ? '; with a real date it is a personnummer' : ''}`,
    };
  if (!passesLuhn(date + serial)) return { problem: 'has a wrong check digit' };
  return { value: String(year).padStart(4, '0') + date.slice(2) + serial };
}

function passesLuhn(digits: string): boolean {
  const weighted = Array.from(digits, (digit, place) => Number(digit) * (place % 2 === 0 ? 2 : 1));
  return weighted.reduce((sum, product) => sum + (product > 9 ? product - 9 : product), 0) % 10 === 0;
}

/** Two spellings of one identifier come out the same. */
export function normalized(identifier: Identifier, thisYear: number): Identifier {
  const kind = kindOf(identifier);
  const { system, value } = identifier;
  if (!kind || value === undefined) return { system, value };
  // The day tells a personnummer from a samordningsnummer, whichever of the two systems it came under.
  for (const each of isNumberKind(kind) ? numberKinds : [kind]) {
    const reading = readIdentifier(each, value, thisYear);
    if (reading.value) return { system: identifierSystems[each], value: reading.value };
  }
  return { system: identifierSystems[kind], value };
}

/**
 * A regional reserve number without its spaces and dashes, under each of the regions' systems that it may be from.
 * Regions have forms of their own, so no form is required.
 */
export function regionalSpellingsOf(
  { system, value = '' }: Identifier,
  regionalSystems: string[],
): Identifier[] {
  const bare = plain(value).replaceAll('-', '');
  return regionalSystems
    .filter((each) => bare && (system === undefined || each === system))
    .map((each) => ({ system: each, value: bare }));
}

const oldestAge = 120;

/**
 * In a query string a raw + arrives as a space. So there the space of `YYMMDD NNNC` stands for a plus,
 * unless that would make the person older than anyone gets.
 */
export function withPlusRestored(text: string, thisYear: number): string {
  if (!/^\d{6} \d{4}$/.test(text)) return text;
  const age = 100 + ((thisYear - Number(text.slice(0, 2))) % 100);
  return age <= oldestAge ? text.replace(' ', '+') : text;
}

/** What a number without a system, as in a token, can be. */
export function personalIdentifiersFor(text: string, thisYear: number): Identifier[] {
  for (const kind of personalKinds) {
    const { value } = readIdentifier(kind, text, thisYear);
    // All digits with a wrong check digit is a mistyped personnummer, not a reserve number.
    if (value && (kind !== 'reservnummer' || /[A-Z]/.test(value)))
      return [{ system: identifierSystems[kind], value }];
  }
  return [];
}

/** From a normalized personnummer, or as much of it as a samordningsnummer tells. */
export function birthDateIn(identifier: Identifier): string | undefined {
  const kind = kindOf(identifier);
  const [, year, month = '', digits] = /^(\d{4})(\d\d)(\d\d)\d{4}$/.exec(identifier.value ?? '') ?? [];
  if (!year || !isNumberKind(kind)) return undefined;
  const day = Number(digits) % 60;
  if (month === '00') return year;
  return isRealDate(Number(year), Number(month), day)
    ? `${year}-${month}-${String(day).padStart(2, '0')}`
    : `${year}-${month}`;
}
