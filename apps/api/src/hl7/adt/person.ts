// PID and PD1 as changes to a Patient. An empty field keeps its value, and "" clears it.
import type { Address, ContactPoint, HumanName, Identifier, Patient } from 'fhir/r4.js';
import {
  claims,
  isProtected,
  joinedName,
  longestShownText,
  mergeLinksOf,
  patientEhrIdSupportSe,
  swedishLabels,
} from '#fhir-mapping';
import { identifierValue } from '../../fhir/search/parameters.js';
import { timeOfId } from '../../platform/ids.js';
import { yearOf } from '../../platform/time.js';
import { messageFault } from '../fault.js';
import { cleared, unlessCleared } from '../identification.js';
import type { Repeat, Segment } from '../message.js';
import { timeIn } from './event-time.js';

/** Cambio's profile requires a name and a gender. */
const unknownName: HumanName = { family: 'Okänd' };
export const unknownPerson: Patient = { resourceType: 'Patient', name: [unknownName], gender: 'unknown' };

const genders = new Map<string, Patient['gender']>([
  ['M', 'male'],
  ['F', 'female'],
  ['O', 'other'],
  ['A', 'other'],
]);

export function withPerson(patient: Patient, pid: Segment, zone: string): Patient {
  const isSent = (field: number): boolean => /[\p{L}\p{N}"]/u.test(pid.written(field));
  const changes: Partial<Patient> = deathIn(pid, patient, zone);
  if (isSent(5)) changes.name = [nameIn(pid, patient.name?.[0])];
  if (isSent(7)) changes.birthDate = birthDateIn(pid);
  if (isSent(8)) changes.gender = genders.get(pid.text(8).toUpperCase()) ?? 'unknown';
  if (isSent(11)) changes.address = orNone(pid.repeats(11).flatMap(addressIn));
  if (isSent(13)) changes.telecom = orNone(pid.repeats(13).flatMap(contactPointsIn));
  return { ...patient, ...changes };
}

/** Those of the identifiers that the Patient does not have. */
export function lackedBy({ id, identifier = [] }: Patient, identifiers: Identifier[]): Identifier[] {
  const held = identifier.map((each) => identifierValue(each, yearOf(id ? timeOfId(id) : undefined)));
  return identifiers.filter((each) => !held.includes(identifierValue(each, yearOf())));
}

const label = { system: swedishLabels, code: 'sekretessmarkering' };
const setOverHl7 = { system: 'urn:vaka:protected-by', code: 'hl7' };

/** PD1-12. Many systems send N when they know nothing, so it lifts only a protection that came this way. */
export function withProtection(patient: Patient, pd1: Segment | undefined, mayLift: boolean): Patient {
  const indicator = yesOrNo(pd1, 12);
  const { security = [], tag = [] } = patient.meta ?? {};
  const otherTags = tag.filter(({ system }) => system !== setOverHl7.system);
  if (indicator === true && !isProtected(patient))
    return {
      ...patient,
      meta: { ...patient.meta, security: [...security, label], tag: [...otherTags, setOverHl7] },
    };

  // After a merge, the label may also stand for the other record's protection.
  const isOwn = otherTags.length < tag.length && mergeLinksOf(patient).length === 0;
  if (indicator !== false || !mayLift || !isOwn) return patient;
  const otherLabels = security.filter(({ code }) => code !== label.code);
  return { ...patient, meta: { ...patient.meta, security: orNone(otherLabels), tag: orNone(otherTags) } };
}

const orNone = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);
const partOf = (repeat: Repeat | undefined, component: number): string | undefined =>
  unlessCleared(repeat?.text(component) ?? '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim() || undefined;

function yesOrNo(segment: Segment | undefined, field: number): boolean | undefined {
  const text = segment?.text(field).toUpperCase();
  if (!text) return undefined;
  if (!['Y', 'N', cleared].includes(text))
    throw messageFault('This must be Y or N.', segment?.at(field), 103);
  return text === 'Y';
}

/** A name that is unchanged keeps what only FHIR can say, such as which given name is used. */
function nameIn(pid: Segment, known: HumanName | undefined): HumanName {
  const names = pid.repeats(5);
  const legal = names.find((name) => name.text(7) === 'L') ?? names[0];
  const family = partOf(legal, 1);
  const given = orNone([2, 3].flatMap((component) => partOf(legal, component)?.split(' ') ?? []));
  if (!family && !given) return unknownName;
  const name = joinedName({ family, given });
  // A name that is stored already is taken whatever its length, so that it stops no move or discharge.
  if (name.length > longestShownText && name !== joinedName(known))
    throw messageFault(`A name may have ${longestShownText} characters.`, pid.at(5));
  return known && known.family === family && known.given?.join(' ') === given?.join(' ')
    ? known
    : { family, given };
}

function birthDateIn(pid: Segment): string | undefined {
  if (pid.text(7) === cleared) return undefined;
  const parts = /^(\d{4})(?:(\d\d)(?:(\d\d)[\d.+-]*)?)?$/.exec(pid.text(7));
  if (!parts) throw messageFault('A birth date must be like 19121212.', pid.at(7));
  return parts.slice(1).filter(Boolean).join('-');
}

function addressIn(repeat: Repeat): Address[] {
  const line = orNone([1, 2].flatMap((component) => partOf(repeat, component) ?? []));
  const address = {
    line,
    city: partOf(repeat, 3),
    postalCode: partOf(repeat, 5),
    country: partOf(repeat, 6),
  };
  return Object.values(address).some(Boolean) ? [address] : [];
}

function contactPointsIn(repeat: Repeat): ContactPoint[] {
  const phone =
    partOf(repeat, 1) ?? partOf(repeat, 12) ?? (partOf(repeat, 6) ?? '') + (partOf(repeat, 7) ?? '');
  const points: ContactPoint[] = [
    { system: 'phone', value: phone },
    { system: 'email', value: partOf(repeat, 4) },
  ];
  return points.filter(({ value }) => value);
}

function deathIn(pid: Segment, patient: Patient, zone: string): Partial<Patient> {
  const [time, isDead, text] = [timeIn(pid, 29, zone), yesOrNo(pid, 30), pid.text(29)];
  if (time && isDead === false) throw messageFault('There is a time of death, but no death.', pid.at(30));
  const none = { deceasedBoolean: undefined, deceasedDateTime: undefined };
  // That profile has no place for the time.
  if (time && claims(patient, patientEhrIdSupportSe)) return { ...none, deceasedBoolean: true };
  if (time) {
    const day = /^(\d{4})(\d\d)(\d\d)$/.exec(text)?.slice(1).join('-');
    return { ...none, deceasedDateTime: day ?? time.toISOString() };
  }
  if (isDead) return patient.deceasedDateTime && text !== cleared ? {} : { ...none, deceasedBoolean: true };
  const isUndone = isDead === false || text === cleared;
  return isUndone && (patient.deceasedDateTime ?? patient.deceasedBoolean) ? none : {};
}
