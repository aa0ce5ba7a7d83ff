import type {
  DomainResource,
  Identifier,
  Location,
  Organization,
  Practitioner,
  PractitionerRole,
} from 'fhir/r4.js';
import {
  identifierIssues,
  isWard,
  kindOf,
  locationUnitSe,
  organizationSeVendorLite,
  organizationTypes,
  physicalType,
} from '#fhir-mapping';
import type { Actor } from '../../../auth/actor.js';
import type { ResourceDeclaration } from '../../declaration.js';
import { exampleCareUnit, exampleNurse, exampleRole, exampleWard } from '../../examples.js';
import { identifier, identifierTerms, key, name, reference } from '../../search/parameters.js';
import { nameParameters } from '../../search/names.js';
import { idsByParts } from '../../search/query-reader.js';
import { conflict } from '../../../platform/failure.js';
import { yearOf } from '../../../platform/time.js';
import { dropProvisionalHierarchy, ensureHierarchy } from './hierarchy.js';
import { locationsLockOf } from '../../../directory/locations.js';
import { isPlaceholder, withoutPlaceholderTag } from './placeholders.js';

type Entry = DomainResource & { identifier?: Identifier[] };

const shownToPatients = ['resourceType', 'id', 'name', 'code', 'practitioner', 'organization'];

const inDirectory = {
  access: {
    read: ['clinician', 'integration'],
    search: ['clinician', 'integration'],
    create: ['integration'],
    update: ['integration'],
    include: ['patient'],
  },
  issues: (resource: Entry, at) => identifierIssues(resource, at, yearOf()),
  /** A patient sees who took their values, and nothing else about them. */
  mask<T extends Entry>({ resource }: { resource: T }, _: unknown, actor: Actor): T | undefined {
    if (actor.role !== 'patient' || resource.resourceType === 'Organization') return undefined;
    const shown = Object.entries(resource).filter(([name]) => shownToPatients.includes(name));
    const hsaIds = resource.identifier?.filter((each) => kindOf(each) === 'hsaId');
    return { ...Object.fromEntries(shown), identifier: hsaIds?.length ? hsaIds : undefined } as T;
  },
} satisfies Partial<ResourceDeclaration>;

/** What a token gave is a placeholder, which the directory's own entry takes over. */
function oneForEachHsaId<T extends Entry>(type: string): Pick<ResourceDeclaration<T>, 'unique' | 'repeat'> {
  const message = `Another ${type} has this HSA-id.`;
  return {
    unique: {
      terms: ({ identifier: all = [] }, thisYear) =>
        identifierTerms(
          all.filter((each) => kindOf(each) === 'hsaId'),
          thisYear,
        ),
      conflict: message,
    },
    repeat(held, draft) {
      if (isPlaceholder(draft.resource)) return undefined;
      draft.isTakeover = isPlaceholder(held);
      if (!draft.isTakeover && !draft.change.ifNoneExist) throw conflict(message);
      return draft.isTakeover ? draft.resource : undefined;
    },
  };
}

const identifiersOf = ({ identifier: one }: { identifier?: Identifier }): Identifier[] => (one ? [one] : []);

export const organization: ResourceDeclaration<Organization> = {
  ...inDirectory,
  ...oneForEachHsaId('Organization'),
  type: 'Organization',
  examples: {
    'A care unit': {
      resourceType: 'Organization',
      identifier: identifiersOf(exampleCareUnit),
      type: [{ coding: [organizationTypes.careUnit] }],
      name: 'Medicinkliniken',
    },
  },
  profiles: [organizationSeVendorLite],
  defaultProfile: () => organizationSeVendorLite,
  parameters: { identifier: identifier(), name: name('name', 'alias') },
  receive: dropProvisionalHierarchy,
  check(draft, work) {
    withoutPlaceholderTag(draft);
    return ensureHierarchy(draft, work);
  },
};

export const practitioner: ResourceDeclaration<Practitioner> = {
  ...inDirectory,
  ...oneForEachHsaId('Practitioner'),
  type: 'Practitioner',
  examples: {
    'A nurse': {
      resourceType: 'Practitioner',
      identifier: identifiersOf(exampleNurse),
      name: [{ family: 'Nurse', given: ['Test'] }],
    },
  },
  profiles: [],
  parameters: { identifier: identifier(), ...nameParameters() },
  check: withoutPlaceholderTag,
};

export const practitionerRole: ResourceDeclaration<PractitionerRole> = {
  ...inDirectory,
  type: 'PractitionerRole',
  examples: {
    'An assignment': {
      resourceType: 'PractitionerRole',
      identifier: identifiersOf(exampleRole),
      practitioner: exampleNurse,
      organization: exampleCareUnit,
    },
  },
  profiles: [],
  parameters: {
    identifier: identifier(),
    practitioner: key(reference('practitioner', 'Practitioner')),
    organization: key(reference('organization', 'Organization')),
    name: nameParameters().name,
  },
  includes: { practitioner: { path: 'practitioner' }, organization: { path: 'organization' } },
  /** A role has no name of its own, so it is found by its practitioner's. */
  async vetSearch(search, work) {
    for (const criterion of search.criteria.filter((each) => each.name === 'name')) {
      const ids = await idsByParts(
        'Practitioner',
        'name',
        nameParameters().name,
        criterion.alternatives,
        work,
      );
      Object.assign(criterion, { name: 'practitioner', alternatives: ids });
    }
  },
};

export const location: ResourceDeclaration<Location> = {
  ...inDirectory,
  type: 'Location',
  examples: {
    'A ward': {
      resourceType: 'Location',
      identifier: identifiersOf(exampleWard),
      name: 'Avdelning 3',
      physicalType: physicalType('wa'),
      managingOrganization: exampleCareUnit,
    },
    'A bed': {
      resourceType: 'Location',
      name: '1:1',
      physicalType: physicalType('bd'),
      partOf: exampleWard,
    },
  },
  profiles: [locationUnitSe],
  defaultProfile: (resource) => (isWard(resource) ? locationUnitSe : undefined),
  parameters: {
    identifier: identifier(),
    name: name('name', 'alias'),
    organization: key(reference('managingOrganization', 'Organization')),
    partof: key(reference('partOf', 'Location')),
  },
  includes: { organization: { path: 'managingOrganization' }, partof: { path: 'partOf' } },
  // One at a time, so that two updates cannot close a circle between them.
  lock: (_, { transaction, careProvider }) => transaction.lock([locationsLockOf(careProvider)]),
};
