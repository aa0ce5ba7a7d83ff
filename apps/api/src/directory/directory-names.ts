import type { Location, Organization } from 'fhir/r4.js';
import { hasCode, idIn, isWard } from '#fhir-mapping';
import type { ResourceReader } from '../record/store/resource-reader.js';
import type { PlaceName } from './place-label.js';
import { placeNamesOf } from './place-names.js';
import type { DirectoryEntry } from './place-names.js';

/** By id, for all of the care provider's locations, since each name depends on the others. */
export async function readPlaceNames(store: ResourceReader): Promise<Map<string, PlaceName>> {
  const locations = await store.all<Location>({ type: 'Location' });
  const unitIds = new Set(locations.flatMap(({ resource }) => idIn(resource.managingOrganization) ?? []));
  const units = await store.byIds<Organization>([...unitIds]);
  const unitNames = new Map(units.map(({ id, resource }) => [id, resource.name]));
  return placeNamesOf(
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

function kindOf(location: Location): DirectoryEntry['kind'] {
  if (hasCode(location.physicalType, 'ro')) return 'room';
  return hasCode(location.physicalType, 'wa') ? 'ward' : 'other';
}
