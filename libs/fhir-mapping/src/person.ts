import type { Patient } from 'fhir/r4.js';
import { birthDateIn, kindOf, normalized, personalKinds } from './identifiers.js';

/** Who a patient is, as a ward needs it. */
export interface Person {
  name: string;
  identityNumber: string | null;
  /** A year, a month or a day. */
  birthDate?: string;
}

export function personOf(patient: Patient, thisYear: number): Person {
  const { name: [name] = [], identifier = [], birthDate } = patient;
  const [swedish] = personalKinds.flatMap((kind) => identifier.filter((each) => kindOf(each) === kind));
  const number = swedish && normalized(swedish, thisYear);
  return {
    name: [...(name?.given ?? []), name?.family].filter(Boolean).join(' ') || (name?.text ?? ''),
    identityNumber: number?.value ?? identifier[0]?.value ?? null,
    birthDate: birthDate ?? (number && birthDateIn(number)),
  };
}

/** Where only the year or month is known, the youngest that the patient can be. */
export function ageOn({ birthDate }: Person, time: string): number | undefined {
  if (!birthDate) return undefined;
  const birthday = (birthDate + '-12-31'.slice(birthDate.length - 4)).slice(5);
  return Number(time.slice(0, 4)) - Number(birthDate.slice(0, 4)) - Number(time.slice(5, 10) < birthday);
}
