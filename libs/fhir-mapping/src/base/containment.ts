import type { DomainResource, Reference, Resource } from 'fhir/r4.js';
import type { Definitions } from './definitions.js';
import { issue } from './issue.js';
import type { Issue } from './issue.js';
import { linksIn } from './links.js';

/** What a reference like `#oxygen` points to. */
export function containedIn(container: DomainResource, { reference }: Reference): Resource | undefined {
  if (reference === '#') return container;
  return reference?.startsWith('#')
    ? container.contained?.find(({ id }) => id === reference.slice(1))
    : undefined;
}

/** The `#id` links that leave a resource. */
export function localLinksIn(resource: Resource, definitions?: Definitions): Set<unknown> {
  const { references, addresses } = linksIn(resource, '', definitions);
  return new Set([
    ...references.map(({ reference }) => reference.reference),
    ...addresses.map(({ holder, name }) => holder[name]),
  ]);
}

const mostContained = 100;

/** The rules dom-2 to dom-5. */
export function containmentIssues(container: DomainResource, at: string, definitions: Definitions): Issue[] {
  const { contained } = container;
  if (!contained) return [];
  if (contained.length > mostContained)
    return [issue(`${at}.contained`, `may hold at most ${mostContained} resources`)];

  const linked = localLinksIn(container, definitions);
  return contained.flatMap((resource: DomainResource, index) => {
    const { id, meta } = resource;
    const isUsed = (id !== undefined && linked.has(`#${id}`)) || localLinksIn(resource, definitions).has('#');
    const rules: [boolean, string, string][] = [
      [!!resource.contained, '.contained', 'must not be nested in a contained resource (dom-2)'],
      [!isUsed, '', 'must be referred to from the resource that contains it (dom-3)'],
      [
        !!(meta?.versionId ?? meta?.lastUpdated),
        '.meta',
        'of a contained resource must have no versionId or lastUpdated (dom-4)',
      ],
      [!!meta?.security, '.meta.security', 'is not allowed in a contained resource (dom-5)'],
      [
        !!id && contained.findIndex((other) => other.id === id) < index,
        '.id',
        'is that of another contained resource',
      ],
    ];
    return rules.flatMap(([isBroken, child, problem]) =>
      isBroken ? [issue(`${at}.contained[${index}]${child}`, problem, 'invariant')] : [],
    );
  });
}
