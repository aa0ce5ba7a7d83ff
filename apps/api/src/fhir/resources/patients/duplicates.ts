// Release 0.1.0 misread some spellings of a number, and so could store one person as two Patients.
// Only one of them can hold the number. The other is a duplicate, and must still take updates.
import type { Coding, Identifier, Patient } from 'fhir/r4.js';
import { isNumberKind, kindOf, normalizedFor, regionalSpellingsOf, replacedBy } from '#fhir-mapping';
import { timeOfId } from '../../../platform/ids.js';
import { yearOf } from '../../../platform/time.js';
import { keyOf } from '../../../record/store/terms.js';
import type { ReadWork } from '../../../record/unit-of-work.js';
import { identifierValue } from '../../search/parameters.js';

/** The code of such a tag is the number that another Patient holds. */
const tagSystem = 'urn:vaka:duplicate-of-number';

const tagsOf = ({ meta }: Patient): Coding[] => meta?.tag?.filter(({ system }) => system === tagSystem) ?? [];

export const isDuplicate = (patient: Patient): boolean => tagsOf(patient).length > 0 && !replacedBy(patient);

const identifiersOf = (patient: Patient, thisYear: number): Identifier[] =>
  (patient.identifier ?? []).map((each) => normalizedFor(patient, each, thisYear));

/** The identifiers that a Patient is found by, and that no other may have. A merged one has given them to the survivor. */
export function heldIdentifiersOf(
  patient: Patient,
  thisYear: number,
  regionalSystems: string[],
): Identifier[] {
  if (replacedBy(patient)) return [];
  const taken = tagsOf(patient).map(({ code }) => code);
  const held = identifiersOf(patient, thisYear).filter(
    (each) => !isNumberKind(kindOf(each)) || !taken.includes(each.value),
  );
  return [
    ...held,
    ...held.flatMap((each) => (each.system ? regionalSpellingsOf(each, regionalSystems) : [])),
  ];
}

/** Tags each number that the Patient had before and that another holds. A tag that was sent in counts for nothing. */
export async function tagDuplicate(
  { id, resource, previous }: { id: string; resource: Patient; previous?: { resource: Patient } },
  { store }: ReadWork,
): Promise<void> {
  const year = yearOf(timeOfId(id));
  const keyFor = (number: Identifier): string =>
    keyOf('Patient', `identifier=${identifierValue(number, year)}`);
  const before = previous ? identifiersOf(previous.resource, year).map(keyFor) : [];
  const kept = identifiersOf(resource, year).filter(
    (each) => isNumberKind(kindOf(each)) && before.includes(keyFor(each)),
  );
  const holders = await store.byKeys(kept.map(keyFor));
  const taken = kept.filter((number) => holders.get(keyFor(number))?.some((holder) => holder.id !== id));
  if (taken.length === 0 && tagsOf(resource).length === 0) return;

  const tags = [
    ...(resource.meta?.tag?.filter(({ system }) => system !== tagSystem) ?? []),
    ...taken.map(({ value }) => ({ system: tagSystem, code: value })),
  ];
  resource.meta = { ...resource.meta, tag: tags.length > 0 ? tags : undefined };
}
