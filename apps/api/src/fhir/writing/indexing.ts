import type { DomainResource, Period } from 'fhir/r4.js';
import { claims, flatMap, millisOf, stringifyJson, valuesAt } from '#fhir-mapping';
import { currentDate } from '../../platform/clock.js';
import { timeOfId } from '../../platform/ids.js';
import { spanOf, yearOf } from '../../platform/time.js';
import type { Span } from '../../platform/time.js';
import type { ResourceDeclaration } from '../declaration.js';
import type { Indexed } from '../../record/store/save.js';
import { Stored } from '../../record/store/stored.js';
import type { ResourceRow } from '../../record/store/stored.js';
import { keyOf, profileTerm } from '../../record/store/terms.js';

/** Stamps a resource as a version, and works out what it is found by. */
export function indexed(
  content: DomainResource,
  row: Omit<ResourceRow, 'json'>,
  declaration: ResourceDeclaration,
  zone: string,
): Indexed {
  const { id, type, version } = row;
  const stamp = { versionId: String(version), lastUpdated: currentDate().toISOString() };
  // Assigned twice: once for the order of the fields, and once for their values.
  const meta = Object.assign({}, stamp, content.meta, stamp);
  const resource: DomainResource = Object.assign({ resourceType: type, id, meta }, content, { id, meta });

  // A ten-digit identity number keeps the century that it had when the resource was made.
  const thisYear = yearOf(timeOfId(id));
  const terms = profileTermsOf(resource, declaration);
  const keys: string[] = [];
  for (const [name, parameter] of Object.entries(declaration.parameters)) {
    for (const value of parameter.valuesOf(resource, thisYear)) {
      terms.push(`${name}=${value}`);
      if (parameter.isKey?.(resource)) keys.push(keyOf(type, `${name}=${value}`));
    }
  }
  return {
    stored: new Stored(Object.assign({ json: stringifyJson(resource) }, row), resource),
    span: spanIn(declaration.date?.of(resource), zone),
    terms,
    keys,
    claims: declaration.unique?.terms(resource, thisYear).map((term) => keyOf(type, term)) ?? [],
  };
}

function profileTermsOf(resource: DomainResource, { profiles }: ResourceDeclaration): string[] {
  const aliased = profiles.filter((profile) => profile.aliases && claims(resource, profile));
  const urls = [
    ...valuesAt<string>(resource, 'meta.profile'),
    ...flatMap(aliased, ({ url, aliases = [] }) => [url, ...aliases]),
  ];
  return [...new Set(urls.map(profileTerm))];
}

const farOff = 2 ** 52;

function spanIn(date: string | Period | undefined, zone: string): Span | undefined {
  if (typeof date === 'object')
    return { start: spanIn(date.start, zone)?.start ?? -farOff, end: spanIn(date.end, zone)?.end ?? farOff };
  if (!date?.includes('T')) return date === undefined ? undefined : spanOf(date, zone);
  const start = millisOf(date);
  return { start, end: start + 1 };
}
