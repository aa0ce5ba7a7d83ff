import type {
  DomainResource,
  Identifier,
  Location,
  Organization,
  Practitioner,
  PractitionerRole,
} from 'fhir/r4.js';
import {
  hasCoding,
  hsaHierarchy,
  hsaHierarchyUrl,
  hsaIdentifier,
  identifierIssues,
  issue,
  isWard,
  kindOf,
  locationUnitSe,
  organizationSeVendorLite,
  organizationTypes,
  physicalTypeSystem,
  referenceTo,
} from '#fhir-mapping';
import type { ResourceDeclaration } from '../fhir/declaration.js';
import { exampleCareUnit, exampleNurse, exampleRole, exampleWard } from '../fhir/examples.js';
import { invalidResource } from '../fhir/outcome.js';
import { identifier, identifierTerms, key, name, reference } from '../fhir/search/parameters.js';
import type { WriteSession } from '../fhir/session.js';
import type { Target } from '../fhir/store/stored.js';
import type { Draft } from '../fhir/writing/draft.js';
import { conflict } from '../platform/failure.js';
import { yearOf } from '../platform/time.js';
import { deepestNesting, locationsAbove } from './locations.js';
import { hsaKeyOf, isPlaceholder, withoutPlaceholderTag } from './placeholders.js';

type Entry = DomainResource & { identifier?: Identifier[] };

const inDirectory = {
  access: {
    read: ['clinician', 'integration'],
    search: ['clinician', 'integration'],
    create: ['integration'],
    update: ['integration'],
    include: ['patient'],
  },
  issues: (resource: Entry, at) => identifierIssues(resource, at, yearOf()),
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
      if (!isPlaceholder(held)) throw conflict(message);
      draft.isTakeover = true;
      return draft.resource;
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
  async check(draft, session) {
    withoutPlaceholderTag(draft);
    if (!draft.resource.extension?.some(({ url }) => url === hsaHierarchyUrl))
      await addHierarchy(draft, session);
  },
};

/** Including an Organization must give what the patient data act needs, and Vaka knows it already. */
async function addHierarchy(
  draft: Draft<Organization>,
  { store, careProvider }: WriteSession,
): Promise<void> {
  const { resource } = draft;
  const self = {
    ...referenceTo(draft),
    identifier: resource.identifier?.find((each) => kindOf(each) === 'hsaId'),
  };
  const [[stored] = []] = (await store.byKeys([hsaKeyOf('Organization', careProvider)])).values();
  const provider = { ...(stored && referenceTo(stored)), identifier: hsaIdentifier(careProvider) };
  const isUnit = resource.type?.some((type) => hasCoding(type, organizationTypes.careUnit));
  resource.extension = [
    ...(resource.extension ?? []),
    isUnit ? hsaHierarchy(provider, self) : hsaHierarchy(self),
  ];
}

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
  parameters: { identifier: identifier(), name: name('name.text', 'name.family', 'name.given') },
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
    name: name(),
  },
  includes: { practitioner: { path: 'practitioner' }, organization: { path: 'organization' } },
  /** A role has no name of its own, so it is found by its practitioner's. */
  async vetSearch(search, { store }) {
    for (const criterion of search.criteria.filter((each) => each.name === 'name')) {
      const matches = criterion.alternatives.flatMap((text) => name().matching(text, 0));
      const found = await store.all({
        type: 'Practitioner',
        keys: [matches.map(({ value }) => ({ term: `name=${value}`, isPrefix: true }))],
      });
      Object.assign(criterion, { name: 'practitioner', alternatives: found.map(({ id }) => id) });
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
      physicalType: { coding: [{ system: physicalTypeSystem, code: 'wa' }] },
      managingOrganization: exampleCareUnit,
    },
    'A bed': {
      resourceType: 'Location',
      name: '1:1',
      physicalType: { coding: [{ system: physicalTypeSystem, code: 'bd' }] },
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
  check: (_, { transaction, careProvider }) => transaction.lock([`locations ${careProvider}`]),
  async stored(draft, { store }) {
    const chain: Target[] = await locationsAbove(store, draft);
    if (chain.length >= deepestNesting)
      throw invalidResource([
        issue(
          `${draft.at}.partOf`,
          `must not lead in a circle, or more than ${deepestNesting - 1} levels up`,
          'business-rule',
        ),
      ]);
  },
};
