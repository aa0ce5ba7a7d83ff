// Which stay a message is about.
import type { Encounter, Identifier } from 'fhir/r4.js';
import { isOngoing } from '#fhir-mapping';
import { identifierTerms } from '../../fhir/search/parameters.js';
import { yearOf } from '../../platform/time.js';
import type { Stored } from '../../record/store/stored.js';
import { keyOf } from '../../record/store/terms.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { messageFault } from '../fault.js';
import { localSystemOf, systemOf, unlessCleared } from '../identification.js';
import type { Segment } from '../message.js';
import type { Sender } from '../senders.js';

/** PV1-19. */
export function visitNumberIn(pv1: Segment | undefined, sender: Sender): Identifier | undefined {
  const [number] = pv1?.repeats(19) ?? [];
  const value = unlessCleared(number?.text() ?? '');
  return number && value
    ? { system: systemOf(number) ?? `${localSystemOf(number, sender)}:visit`, value }
    : undefined;
}

/** An outpatient, a pre-admission or a recurring patient lies in no ward's bed. */
export const isOutpatient = (pv1: Segment | undefined): boolean =>
  ['O', 'P', 'R'].includes(pv1?.text(2) ?? '');

export const hasNumber = ({ identifier = [] }: Encounter, { system, value }: Identifier): boolean =>
  identifier.some((each) => each.system === system && each.value === value);

/**
 * Among a patient's stays: the one with this number, or else the ongoing one if it began through another door
 * and so has no number of this kind. With no number given, it is the latest.
 */
export async function findStay(
  { store }: UnitOfWork,
  encounterIds: string[],
  number: Identifier | undefined,
): Promise<Stored<Encounter> | undefined> {
  if (!number) return store.byId('Encounter', encounterIds.at(-1));
  const stays = await store.byIds<Encounter>(encounterIds);
  stays.sort((a, b) => encounterIds.indexOf(a.id) - encounterIds.indexOf(b.id));
  const named = stays.findLast(({ resource }) => hasNumber(resource, number));
  if (named) return named;

  const holders = await store.byKeys(
    identifierTerms([number], yearOf()).map((term) => keyOf('Encounter', term)),
  );
  // After an admission of the wrong patient is cancelled, its number may go to the right one.
  if ([...holders.values()].flat().some(({ resource }) => isOngoing(resource as Encounter)))
    throw messageFault('This visit number belongs to another ongoing encounter.', 'PV1-19', 205);
  return stays.find(
    ({ resource }) =>
      isOngoing(resource) && !resource.identifier?.some(({ system }) => system === number.system),
  );
}
