import { isDeepStrictEqual } from 'node:util';
import type { Patient } from 'fhir/r4.js';
import { DateTime } from 'luxon';
import {
  identifierIssues,
  isProtected,
  issue,
  lifetimeIssues,
  patientEhrIdSupportSe,
  patientSe,
  protectionLabelsOf,
} from '#fhir-mapping';
import type { Issue, JsonObject } from '#fhir-mapping';
import { currentTime } from '../../../platform/clock.js';
import type { ResourceDeclaration } from '../../declaration.js';
import { exampleIdentifier, exampleToken } from '../../examples.js';
import { refuseIfAny } from '../../outcome.js';
import { nameParameters } from '../../search/names.js';
import { code, identifier, identifierTerms, identifierValue, key } from '../../search/parameters.js';
import type { Draft } from '../../writing/draft.js';
import { holdToProfilesAgain } from '../../writing/profiles.js';
import type { PatientsService } from '../../../patients/patients.service.js';
import type { Actor } from '../../../auth/actor.js';
import { badRequest } from '../../../platform/failure.js';
import { timeOfId } from '../../../platform/ids.js';

import { yearOf } from '../../../platform/time.js';
import { heldIdentifiersOf, isDuplicate, tagDuplicate } from './duplicates.js';
import { exampleReserveNumber } from './merge-definitions.js';
import { keepLinks, setLinksAside } from './merged-updates.js';

/** What tells where a patient lives, or what they look like. */
const whereabouts = ['contact', 'photo', 'generalPractitioner', 'managingOrganization', 'contained'];
const withheld = ['address', 'telecom', ...whereabouts];
/** These come from the population register, by way of an integration. */
const readOnly = [
  'address',
  'telecom',
  'deceasedBoolean',
  '_deceasedBoolean',
  'deceasedDateTime',
  '_deceasedDateTime',
];

export const patient = (
  patients: PatientsService,
  zone: string,
  regionalSystems: string[],
): ResourceDeclaration<Patient> => ({
  type: 'Patient',
  belongsToPatient: true,
  access: {
    read: ['clinician', 'integration', 'patient', 'privacy-officer'],
    search: ['clinician', 'integration', 'patient', 'privacy-officer'],
    create: ['integration', 'clinician'],
    update: ['integration', 'clinician'],
  },
  examples: {
    'An unidentified patient': {
      resourceType: 'Patient',
      identifier: [exampleReserveNumber],
      name: [{ family: 'Okänd' }],
      gender: 'unknown',
    },
    'A test patient': {
      resourceType: 'Patient',
      meta: { profile: [patientSe.url] },
      identifier: [exampleIdentifier],
      name: [{ family: 'Testsson', given: ['Tolvan'] }],
      gender: 'male',
      birthDate: '1912-12-12',
    },
  },

  profiles: [patientSe, patientEhrIdSupportSe],
  defaultProfile: () => patientSe,
  needs: ({ identifier: all = [] }, at) =>
    all.some(({ value }) => value)
      ? []
      : [issue(`${at}.identifier`, 'is needed, with a value, to identify the patient', 'required')],
  regionalSystems,
  receive: setLinksAside,
  issues: (resource, at) => identifierIssues(resource, at, yearOf()),
  issuesWithoutReferences: (resource, at) => lifetimeIssues(resource, at, latestTime(zone), yearOf()),
  unique: {
    terms: (resource, thisYear) =>
      identifierTerms(heldIdentifiersOf(resource, thisYear, regionalSystems), thisYear),
    conflict: 'Another Patient has this identifier.',
  },
  async check(draft, work) {
    const { actor } = work;
    if (actor.role === 'clinician') keepReadOnly(draft);
    // Only an integration lifts the protection, and only by a `meta` that says so.
    if (actor.role === 'clinician' || !(draft.change.resource as Patient).meta) keepProtection(draft);
    refuseIfAny(newLifetimeIssues(draft, zone));
    await keepLinks(draft, work);
    if (draft.isPlain) holdToProfilesAgain(draft);
    await tagDuplicate(draft, work);
  },
  async stored(written, work) {
    for (const { draft } of written) if (draft.previous) await patients.personChanged(work, draft.id);
  },

  parameters: {
    identifier: {
      ...identifier('identifier', regionalSystems),
      valuesOf: (resource, thisYear) =>
        heldIdentifiersOf(resource, thisYear, regionalSystems).flatMap((each) =>
          each.value ? identifierValue(each, thisYear) : [],
        ),
    },
    ...nameParameters(),
    protected: code((resource) => (isProtected(resource) ? ['true'] : [])),
    duplicate: key(code((resource) => (isDuplicate(resource) ? ['true'] : []))),
  },
  searchExample: { identifier: exampleToken },
  unknownParameterMessage: 'Invalid/Unsupported Search parameters',
  vetSearch(search, { actor }) {
    const isByName = ['family', 'given', 'name'].some((each) => search.has(each));
    search.hidesProtected = isByName && isStaff(actor);
    if (search.has('identifier') && isByName)
      throw badRequest('Combination of parameters [name & identifier] are not supported');
  },

  /** Protection also covers the versions from before it began. A narrative may repeat the address. */
  mask(version, current, actor) {
    const isLabelled = (each: typeof version): boolean =>
      each.json.includes('"security"') && isProtected(each.resource);
    if (!isStaff(actor) || !(isLabelled(current) || isLabelled(version))) return undefined;
    const shown = Object.entries(version.resource).filter(
      ([name]) => name !== 'text' && !withheld.includes(name),
    );
    return Object.fromEntries(shown) as Patient;
  },
});

/** The patient sees their own address, and an integration keeps it. */
const isStaff = ({ role }: Actor): boolean => role === 'clinician' || role === 'privacy-officer';

/** Now at the site, with five minutes for a sender whose clock is ahead. */
function latestTime(zone: string): string {
  return DateTime.fromMillis(currentTime(), { zone }).plus({ minutes: 5 }).toISO() ?? '';
}

/** A fault that the stored version has too does not stop an update, such as one that reports a death. */
function newLifetimeIssues({ id, at, resource, previous }: Draft<Patient>, zone: string): Issue[] {
  const now = latestTime(zone);
  const issuesOf = (version: Patient): Issue[] => lifetimeIssues(version, at, now, yearOf(timeOfId(id)));
  const known = previous ? issuesOf(previous.resource).map(({ problem }) => problem) : [];
  return issuesOf(resource).filter(({ problem }) => !known.includes(problem));
}

function keepReadOnly(draft: Draft<Patient>): void {
  const { resource, previous, at } = draft;
  const before: Patient = previous?.resource ?? { resourceType: 'Patient' };
  const [sent, kept] = [resource, before] as unknown as [JsonObject, JsonObject];
  // Taking a guess that matches would tell a clinician a protected address.
  const isChanged = (element: string): boolean =>
    !isDeepStrictEqual(sent[element], kept[element]) || (isProtected(before) && withheld.includes(element));
  // A clinician cannot see a protected patient's whereabouts, so an update without them must not drop them.
  const elements = isProtected(before) ? [...readOnly, ...whereabouts] : readOnly;
  refuseIfAny(
    elements
      .filter((element) => element in sent && isChanged(element))
      .map((element) => issue(`${at}.${element}`, 'is read-only for clinicians', 'business-rule')),
  );
  for (const element of elements) if (element in kept) sent[element] = kept[element];
  if (isProtected(before)) resource.text ??= before.text;
  refuseIfAny(holdToProfilesAgain(draft));
}

function keepProtection({ resource, previous }: Draft<Patient>): void {
  const before = previous?.resource;
  if (before && isProtected(before) && !isProtected(resource)) {
    const label = protectionLabelsOf(before);
    resource.meta = { ...resource.meta, security: [...(resource.meta?.security ?? []), ...label] };
  }
}
