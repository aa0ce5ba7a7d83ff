import { createHash } from 'node:crypto';
import type { Location, Organization } from 'fhir/r4.js';
import { hasCode, idIn, isWard } from '#fhir-mapping';
import type { ResourceReader } from '../record/store/resource-reader.js';
import { placeNamesOf } from './place-names.js';
import type { DirectoryEntry, NamedLocation } from './place-names.js';

const remembered = new Map<string, Map<string, NamedLocation>>();
const mostRemembered = 20;

/** By id, for all of the care provider's locations, since each name depends on the others. */
export async function readPlaceNames(store: ResourceReader): Promise<Map<string, NamedLocation>> {
  const locations = await store.all<Location>({ type: 'Location' });
  const unitIds = new Set(locations.flatMap(({ resource }) => idIn(resource.managingOrganization) ?? []));
  const units = await store.byIds<Organization>([...unitIds]);
  const unitNames = new Map(units.map(({ id, resource }) => [id, resource.name]));
  return rememberedNamesOf(
    locations.map(({ id, resource }) => ({
      id,
      name: resource.name ?? null,
      kind: kindOf(resource),
      mayBeWard: isWard(resource),
      parentId: idIn(resource.partOf) ?? null,
      careUnit: unitNames.get(idIn(resource.managingOrganization) ?? '') ?? null,
    })),
  );
}

/** Naming a thousand places takes tens of milliseconds, and each admission asks. The key is the content, so it is never stale. */
function rememberedNamesOf(directory: DirectoryEntry[]): Map<string, NamedLocation> {
  const key = createHash('sha256').update(JSON.stringify(directory)).digest('base64');
  const names = remembered.get(key) ?? placeNamesOf(directory);
  if (remembered.size >= mostRemembered && !remembered.has(key)) remembered.clear();
  remembered.set(key, names);
  return names;
}

function kindOf(location: Location): DirectoryEntry['kind'] {
  if (hasCode(location.physicalType, 'ro')) return 'room';
  return hasCode(location.physicalType, 'wa') ? 'ward' : 'other';
}
