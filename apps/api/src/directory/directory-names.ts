import type { Location, Organization } from 'fhir/r4.js';
import { LRUCache } from 'lru-cache';
import { hasCode, idIn, isWard, shownNameOf } from '#fhir-mapping';
import type { ResourceReader } from '../record/store/resource-reader.js';
import { placeNamesOf } from './place-names.js';
import type { DirectoryEntry, NamedLocation } from './place-names.js';

const remembered = new LRUCache<string, Map<string, NamedLocation>>({ max: 20 });

/**
 * By id, for all of the care provider's locations, since each name depends on the others. Reading and naming a
 * thousand takes tens of milliseconds and each admission asks, so the names are kept until the directory changes.
 */
export async function readPlaceNames(store: ResourceReader): Promise<Map<string, NamedLocation>> {
  const readDigest = (): Promise<string> => store.digestOf(['Location', 'Organization']);
  const digest = await readDigest();
  const known = remembered.get(digest);
  if (known) return known;
  const names = await nameAll(store);
  // A change in between would otherwise put one directory's names under another's digest.
  if ((await readDigest()) === digest) remembered.set(digest, names);
  return names;
}

async function nameAll(store: ResourceReader): Promise<Map<string, NamedLocation>> {
  const locations = await store.all<Location>({ type: 'Location' });
  const unitIds = new Set(locations.flatMap(({ resource }) => idIn(resource.managingOrganization) ?? []));
  const units = await store.byIds<Organization>([...unitIds]);
  const unitNames = new Map(units.map(({ id, resource }) => [id, shownNameOf(resource)]));
  return placeNamesOf(
    locations.map(({ id, resource }) => ({
      id,
      name: shownNameOf(resource) ?? null,
      kind: kindOf(resource),
      mayBeWard: isWard(resource),
      parentId: idIn(resource.partOf) ?? null,
      careUnit: unitNames.get(idIn(resource.managingOrganization) ?? '') ?? null,
    })),
  );
}

function kindOf(location: Location): DirectoryEntry['kind'] {
  if (hasCode(location.physicalType, 'ro')) return 'room';
  return hasCode(location.physicalType, 'wa') ? 'ward' : 'other';
}
