// Reads from a message whom and where it is about. `Lookup` finds them in the record.
import type { Identifier } from 'fhir/r4.js';
import {
  hasNumberForm,
  identifierSystems,
  kindOf,
  normalizedFor,
  personalIdentifiersFor,
} from '#fhir-mapping';
import { yearOf } from '../platform/time.js';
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

/** As PV1-3 names it. A room or bed that is not named is empty. */
export interface NamedBed {
  ward: string;
  room: string;
  bed: string;
}

export function bedIn(pv1: Segment | undefined): NamedBed | undefined {
  const [ward = '', room = '', bed = ''] = [1, 2, 3].map((part) => unlessCleared(pv1?.text(3, part) ?? ''));
  return ward ? { ward, room, bed } : undefined;
}
