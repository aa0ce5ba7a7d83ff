import type { Encounter, Reference } from 'fhir/r4.js';
import { cambio } from '../systems.js';
import type { Profile } from './profile.js';

export const encounterLite: Profile<Encounter> = {
  url: cambio('EncounterLite/v1'),
  required: [
    'identifier.system',
    'identifier.value',
    'class.system',
    'class.version',
    'class.code',
    'class.display',
    'subject',
    'period',
    'period.start',
    'location',
    'location.status',
    'location.physicalType',
    'serviceProvider',
  ],
  forbidden: [
    'identifier.use',
    'identifier.type',
    'identifier.period',
    'identifier.assigner',
    'statusHistory',
    'class.userSelected',
    'classHistory',
    'type',
    'serviceType',
    'priority',
    'episodeOfCare',
    'basedOn',
    'participant',
    'appointment',
    'length',
    'reasonCode',
    'reasonReference',
    'diagnosis',
    'account',
    'hospitalization',
    'location.period',
    'partOf',
  ],
  allowed: { 'class.code': ['IMP'] },
  targets: { subject: ['Patient'] },
};

/** Its element table is not published, so it asks only for what Vaka needs. */
export const encounterOutpatient: Profile<Encounter> = {
  url: cambio('EncounterOutpatientReadSe'),
  aliases: [cambio('EncounterOutpatientWriteSe')],
  required: ['class.code', 'subject'],
  allowed: { 'class.code': ['AMB'] },
  targets: { subject: ['Patient'] },
};

export const ongoingStatuses = ['in-progress', 'onleave'];

export const isOngoing = ({ status }: Encounter): boolean => ongoingStatuses.includes(status);
export const isInpatient = (encounter: Encounter): boolean => encounter.class.code === 'IMP';

/** Where the patient is; failing that, where a place is kept or planned. The latest comes last. */
export function currentLocations({ location = [] }: Encounter): Reference[] {
  for (const wanted of ['active', 'reserved', 'planned']) {
    const found = location.filter(({ status = 'active' }) => status === wanted);
    if (found.length > 0) return found.map((each) => each.location);
  }
  return [];
}
