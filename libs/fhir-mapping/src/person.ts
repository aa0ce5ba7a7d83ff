import type { HumanName, Identifier, Patient } from 'fhir/r4.js';
import { birthDateIn, kindOf, lacksCentury, normalized, personalKinds } from './identifiers.js';
import { cutShort } from './shown-text.js';

/** Who a patient is, as a ward needs it. */
export interface Person {
  name: string;
  identityNumber: string | null;
  /** A year, a month or a day. */
  birthDate?: string;
}

/** Where the birth date tells the century of a ten-digit number, it counts before the number's separator. */
export function normalizedFor({ birthDate }: Patient, identifier: Identifier, thisYear: number): Identifier {
  const read = normalized(identifier, thisYear);
  const { value = '' } = read;
  const year = Number(birthDateIn(read)?.slice(0, 4));
  if (!birthDate || !year || !lacksCentury(identifier.value ?? '')) return read;
  // A number's date may be some days off the true one, and so across a new year.
  const nearest = year + 100 * Math.round((Number(birthDate.slice(0, 4)) - year) / 100);
  const isSameBirth = Math.abs(nearest - Number(birthDate.slice(0, 4))) <= 1;
  return isSameBirth ? { ...read, value: String(nearest).padStart(4, '0') + value.slice(4) } : read;
}

const isCurrent = ({ use, period }: HumanName): boolean => use !== 'old' && use !== 'maiden' && !period?.end;

/** The given names and then the family name. Empty for a name that has only a `text`. */
export const joinedName = ({ given = [], family }: HumanName = {}): string =>
  [...given, family].filter(Boolean).join(' ');

/** A number in use counts before an old one, and a national before a regional reserve number. */
export function personOf(patient: Patient, thisYear: number, regionalSystems: string[] = []): Person {
  const { name: names = [], identifier = [], birthDate } = patient;
  const name =
    names.find((each) => each.use === 'official' && isCurrent(each)) ?? names.find(isCurrent) ?? names[0];
  const numbers = [
    ...personalKinds.flatMap((kind) => identifier.filter((each) => kindOf(each) === kind)),
    ...identifier.filter(({ system = '' }) => regionalSystems.includes(system)),
  ];
  const swedish = numbers.find(({ use }) => use !== 'old') ?? numbers[0];
  const number = swedish && normalizedFor(patient, swedish, thisYear);
  const identityNumber = number?.value ?? identifier.find(({ value }) => value)?.value;
  return {
    name: cutShort(joinedName(name) || (name?.text ?? '')),
    identityNumber: identityNumber === undefined ? null : cutShort(identityNumber),
    birthDate: birthDate ?? (number && birthDateIn(number)),
  };
}

/** In completed months. The two differ when only the year or the month of the birth is known. */
export interface AgeRange {
  least: number;
  most: number;
}

export function ageRangeOn(birthDate: string, localDate: string): AgeRange {
  const ageIfBorn = (restOfDate: string): number =>
    Math.max(0, ageInMonths(birthDate + restOfDate.slice(birthDate.length - 'YYYY'.length), localDate) ?? 0);
  return { least: ageIfBorn('-12-31'), most: ageIfBorn('-01-01') };
}

/** In years. Where only the year or month is known, the youngest that the patient can be. */
export function ageOn({ birthDate }: Person, time: string): number | undefined {
  if (!birthDate) return undefined;
  return Math.floor(ageRangeOn(birthDate, time).least / 12);
}

/**
 * Completed months on a day, both as YYYY-MM-DD. A month that lacks the day of birth is completed on the first of
 * the next, so a child born on 29 February turns one on 1 March. Negative before the birth.
 */
export function ageInMonths(birthDate: string, localDate: string): number | undefined {
  if (birthDate.length < 'YYYY-MM-DD'.length) return undefined;
  const monthOf = (date: string): number => Number(date.slice(0, 4)) * 12 + Number(date.slice(5, 7));
  return monthOf(localDate) - monthOf(birthDate) - Number(localDate.slice(8, 10) < birthDate.slice(8, 10));
}
