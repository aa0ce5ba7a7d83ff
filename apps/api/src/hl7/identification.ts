// Whom and where a message is about. Nothing here creates anything.
import type { Identifier, Location } from 'fhir/r4.js';
import {
  hasNumberForm,
  identifierSystems,
  isWard,
  kindOf,
  normalizedFor,
  personalIdentifiersFor,
} from '#fhir-mapping';
import { folded, identifierTerms } from '../fhir/search/parameters.js';
import { yearOf } from '../platform/time.js';
import { keyOf, keyRangeOf, tokenValue } from '../record/store/terms.js';
import type { ReadWork } from '../record/unit-of-work.js';
import { messageFault } from './fault.js';
import type { Repeat, Segment } from './message.js';
import type { Sender } from './senders.js';

/** HL7's null, which clears a value. */
export const cleared = '""';
export const unlessCleared = (text: string): string => (text === cleared ? '' : text);

/** The types of a record number, best first. Others, such as an account's, may be shared by several people. */
const recordNumberTypes = ['MR', 'MRN', 'PI', 'PT', ''];
const mostIdentifiers = 20;

/** Swedish identity numbers first, then one record number for each authority. MRG has its list in field 1. */
export function identifiersIn(pid: Segment, sender: Sender, field = 3): Identifier[] {
  const repeats = pid.repeats(field).filter((repeat) => unlessCleared(repeat.text()));
  if (repeats.length > mostIdentifiers)
    throw messageFault(`A patient may have ${mostIdentifiers} identifiers.`, pid.at(field));
  const numbers = new Map<string | undefined, Identifier>();
  const others: Repeat[] = [];
  for (const repeat of repeats) {
    const number = identityNumberIn(repeat, pid, field);
    if (number) numbers.set(number.value, number);
    else others.push(repeat);
  }

  const records = new Map<string, Identifier>();
  for (const type of recordNumberTypes)
    for (const repeat of others.filter((each) => each.text(5) === type)) {
      const system = systemOf(repeat) ?? localSystemOf(repeat, sender);
      if (!records.has(system)) records.set(system, { system, value: repeat.text() });
    }
  return [...numbers.values(), ...records.values()];
}

/** The system of an identifier whose authority has no OID. Without a name either, it is the sender's facility. */
export const localSystemOf = (repeat: Repeat, { facility, application }: Sender): string =>
  `urn:vaka:hl7:${encodeURIComponent(repeat.text(4) || facility || application)}`;

/** From the OID of the assigning authority. */
export function systemOf(repeat: Repeat): string | undefined {
  const oid = [repeat.text(4, 2), repeat.text(4, 1)].find((text) =>
    /^(urn:oid:)?[0-2](\.\d+){2,}$/.test(text),
  );
  return oid && `urn:oid:${oid.replace('urn:oid:', '')}`;
}

function identityNumberIn(repeat: Repeat, pid: Segment, field: number): Identifier | undefined {
  const [value, system, type] = [repeat.text(), systemOf(repeat), repeat.text(5)];
  const isNamed = !!kindOf({ system }) && system !== identifierSystems.hsaId;
  if (system && !isNamed) return undefined;
  const [number] = personalIdentifiersFor(value, yearOf());
  const isRecordNumber = type !== '' && recordNumberTypes.includes(type);
  if (!number) {
    // Kept as a record number, a mistyped personnummer would make a second patient.
    if (isNamed || (!isRecordNumber && /^(19|20)\d{6}-?\d{4}$/.test(value)))
      throw messageFault('The identity number has a wrong form, date or check digit.', pid.at(field));
    return undefined;
  }
  // Ten digits, or twelve letters and digits, can pass for an identity number by chance.
  const mayBeChance = hasNumberForm(value)
    ? /^\d{10}$/.test(value) && isRecordNumber
    : !/^\d{8}-?[A-Z]{2}/i.test(value);
  if (!isNamed && mayBeChance) return undefined;
  const birthDate = pid.name === 'PID' ? /^\d{4}/.exec(pid.text(7))?.[0] : undefined;
  return normalizedFor({ resourceType: 'Patient', birthDate }, { system: number.system, value }, yearOf());
}

/** Throws when the identifiers do not agree on who it is. */
export async function findPatient(work: ReadWork, identifiers: Identifier[]): Promise<string | undefined> {
  const terms = identifierTerms(identifiers, yearOf());
  if (terms.length === 0) return undefined;
  const [patient, another] = await work.query<{ id: string; terms: string[] }>(
    ({ bind, accessCondition }) =>
      `SELECT id, terms FROM resource r WHERE ${accessCondition('r')} AND id = ANY (ARRAY(
        SELECT resource_id FROM resource_key WHERE key = ANY (${bind(terms.map((term) => keyOf('Patient', term)))})))`,
  );
  if (another) throw messageFault('The identifiers belong to different patients.', 'PID-3', 205);

  const isPersonnummer = (term: string): boolean => term.endsWith(`|${identifierSystems.personnummer}`);
  const [given, held] = [terms.filter(isPersonnummer), patient?.terms.filter(isPersonnummer) ?? []];
  if (held.length > 0 && given.length > 0 && !given.some((term) => held.includes(term)))
    throw messageFault('The record number belongs to a patient with another personnummer.', 'PID-3', 205);
  return patient?.id;
}

/** As PV1-3 names it. A room or bed that is not named is empty. */
export interface NamedBed {
  ward: string;
  room: string;
  bed: string;
}

export function bedIn(pv1: Segment | undefined, field = 3): NamedBed | undefined {
  const [ward = '', room = '', bed = ''] = [1, 2, 3].map((part) =>
    unlessCleared(pv1?.text(field, part) ?? ''),
  );
  return ward ? { ward, room, bed } : undefined;
}

export interface FoundBed {
  wardId: string;
  ward: Location;
  roomId?: string;
  bedId?: string;
}

/** Undefined when no ward is named, or none is known by that name. Throws when several are. */
export async function findBed(
  work: ReadWork,
  pv1: Segment | undefined,
  field = 3,
): Promise<FoundBed | undefined> {
  const named = bedIn(pv1, field);
  if (!named) return undefined;
  const { ward, room, bed } = named;
  const nameKey = (name: string): string => keyOf('Location', `name=${folded(name)}`);
  // An HSA-id is indexed in capitals, and any other identifier as it was written.
  const ranges = [...new Set([ward, ward.toUpperCase()])].map((value) =>
    keyRangeOf('Location', { term: `identifier=${tokenValue(value)}`, isPrefix: true }),
  );

  const rows = await work.query<{ id: string; body: string; roomId: string | null; bedId: string | null }>(
    ({ bind, accessCondition }) => {
      const holders = (key: string): string =>
        `SELECT resource_id FROM resource_key WHERE key = ${key} AND care_provider = w.care_provider`;
      const partOf = (parent: string, name: string): string =>
        `(${holders(`'Location.partof=' || ${parent}`)} INTERSECT ${holders(bind(nameKey(name)))} ORDER BY 1 LIMIT 1)`;
      const byIdentifier = ranges.map(
        ([first, last]) =>
          `SELECT resource_id FROM resource_key WHERE key BETWEEN ${bind(first)} AND ${bind(last)}`,
      );
      // A ward may also hold its beds directly, with names like 4:2.
      return `SELECT w.id, w.body, room.id AS "roomId",
          coalesce(${partOf('room.id', bed)}, ${partOf('w.id', room ? `${room}:${bed}` : bed)}) AS "bedId"
        FROM resource w, LATERAL (SELECT ${partOf('w.id', room)} AS id OFFSET 0) room
        WHERE ${accessCondition('w')} AND w.body LIKE '%"managingOrganization"%' AND w.id = ANY (ARRAY(
          SELECT resource_id FROM resource_key WHERE key = ${bind(nameKey(ward))}
          UNION ALL ${byIdentifier.join(' UNION ALL ')}))`;
    },
  );
  const wards = rows
    .map((row) => ({
      wardId: row.id,
      ward: JSON.parse(row.body) as Location,
      roomId: row.roomId ?? undefined,
      bedId: row.bedId ?? undefined,
    }))
    .filter((each) => isWard(each.ward));
  const identified = wards.filter((each) =>
    each.ward.identifier?.some(({ value }) => value?.toUpperCase() === ward.toUpperCase()),
  );
  const [found, another] = identified.length > 0 ? identified : wards;
  if (another) throw messageFault('Several wards have this name. Send an identifier.', pv1?.at(field), 205);
  return found;
}
