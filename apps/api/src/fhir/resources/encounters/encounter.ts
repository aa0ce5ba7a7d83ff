import type { Encounter } from 'fhir/r4.js';
import {
  actCodeSystem,
  admissionOf,
  currentLocations,
  encounterLite,
  encounterOutpatient,
  idIn,
  isInpatient,
  isOngoing,
  isOutpatient,
  issue,
  valuesAt,
} from '#fhir-mapping';
import { locationsLockOf } from '../../../directory/locations.js';
import type { StaffDirectory } from '../../../directory/staff-directory.js';
import { secondStay } from '../../../patients/stays.service.js';
import type { StaysService } from '../../../patients/stays.service.js';
import type { ResourceDeclaration } from '../../declaration.js';
import { exampleCareUnit, examplePatient, exampleTime, exampleWard } from '../../examples.js';
import { refuseIfAny } from '../../outcome.js';
import { code, concept, identifier, key, reference } from '../../search/parameters.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { wardUnitOf } from '../../writing/care-unit.js';
import type { Draft } from '../../writing/draft.js';
import { recordStays } from './stay-report.js';
import { vetWardList } from './ward-list.js';

export const encounter = (staff: StaffDirectory, stays: StaysService): ResourceDeclaration<Encounter> => ({
  type: 'Encounter',
  belongsToPatient: true,
  access: {
    read: ['clinician', 'integration'],
    // An integration may list any ward, so a token with both roles searches as one.
    search: ['integration', 'clinician'],
    create: ['clinician', 'integration'],
    update: ['clinician', 'integration'],
  },
  examples: {
    'An admission': admissionOf(examplePatient, exampleWard, 'wa', exampleCareUnit, exampleTime),
    'An outpatient visit': {
      resourceType: 'Encounter',
      status: 'planned',
      class: { system: actCodeSystem, code: 'AMB' },
      subject: examplePatient,
      period: { start: exampleTime },
      serviceProvider: exampleCareUnit,
    },
  },

  profiles: [encounterLite, encounterOutpatient],
  defaultProfile: (resource) => (resource.class.code === 'AMB' ? encounterOutpatient : encounterLite),
  needs: ({ subject }, at) =>
    subject ? [] : [issue(`${at}.subject`, 'is needed to know the patient', 'required')],
  unique: {
    terms: (resource) =>
      isInpatient(resource) && isOngoing(resource) ? [`stay=${idIn(resource.subject) ?? ''}`] : [],
    conflict: secondStay,
  },
  async lock({ patientId }, work) {
    await work.transaction.lockShared(locationsLockOf(work.careProvider));
    if (patientId) await work.lockPatient(patientId);
  },
  async check(draft, work) {
    checkChange(draft);
    if (draft.profiles.length === 0) await warnIfOnNoBoard(draft, work);
    draft.detail = stepOf(draft.resource, draft.previous?.resource);
  },

  stored: (written, work) =>
    recordStays(
      written.map(({ stored }) => stored),
      stays,
      work,
    ),
  parameters: {
    // Only ongoing ones are keys, so a ward list is as quick after ten years as on the first day.
    location: key(
      reference(
        (resource) =>
          isOngoing(resource) ? currentLocations(resource) : valuesAt(resource, 'location.location'),
        'Location',
      ),
      isOngoing,
    ),
    status: code('status'),
    class: concept((resource) => [{ coding: [resource.class] }]),
    identifier: identifier(),
  },
  date: { names: ['date'], of: ({ period }) => period },
  includes: {
    subject: { path: 'subject' },
    location: { path: 'location.location' },
    'service-provider': { path: 'serviceProvider' },
  },
  searchExample: {
    location: exampleWard.identifier?.value ?? '',
    status: 'in-progress,onleave',
    class: 'IMP',
    _profile: encounterLite.url,
  },
  vetSearch: (search, work) => vetWardList(search, work, staff),
});

function checkChange(draft: Draft<Encounter>): void {
  const { resource, previous, at } = draft;
  const rules: [boolean, string, string][] = [
    [
      previous?.resource.status === 'entered-in-error',
      'status',
      'is entered-in-error, so the encounter cannot be changed',
    ],
    // An emergency may become an admission, but a visit and a stay are struck out in different ways.
    [
      !!previous &&
        previous.resource.class.code !== resource.class.code &&
        [previous.resource, resource].some(isOutpatient),
      'class',
      'cannot be changed',
    ],
    [
      isOutpatient(resource) && resource.status === 'entered-in-error',
      'status',
      'becomes entered-in-error by $invalidate, with a reason',
    ],
    [
      !draft.isPlain && isInpatient(resource) && !draft.targetOf(resource.serviceProvider),
      'serviceProvider',
      'must point to a stored Organization',
    ],
    // Without a stored place, the patient would be on no ward's list.
    [
      isInpatient(resource) &&
        isOngoing(resource) &&
        !currentLocations(resource).some((each) => draft.targetOf(each)),
      'location',
      'must hold a stored Location that is not completed, for the patient to be on a board',
    ],
  ];
  refuseIfAny(
    rules.flatMap(([isBroken, element, problem]) =>
      isBroken ? [issue(`${at}.${element}`, problem, 'business-rule')] : [],
    ),
  );
}

async function warnIfOnNoBoard(draft: Draft<Encounter>, work: UnitOfWork): Promise<void> {
  const { resource, warnings } = draft;
  if (isOutpatient(resource)) return;
  if (resource.status === 'arrived' || resource.status === 'triaged')
    warnings.push('The patient is on no board until the encounter is in-progress.');
  else if (isOngoing(resource) && !(await wardUnitOf(draft, work)))
    warnings.push('The patient is on no board: the encounter is at no ward of a care unit with an HSA-id.');
}

/** In words, for the audit record. */
function stepOf(now: Encounter, before?: Encounter): string | undefined {
  if (!isInpatient(now)) return undefined;
  if (!before || !isOngoing(before) || !isInpatient(before)) return isOngoing(now) ? 'Admitted' : undefined;
  if (!isOngoing(now)) return now.status === 'finished' ? 'Discharged' : `Ended as ${now.status}`;
  if (now.status !== before.status) return now.status === 'onleave' ? 'On leave' : 'Back from leave';
  return idIn(currentLocations(now).at(-1)) === idIn(currentLocations(before).at(-1)) ? undefined : 'Moved';
}
