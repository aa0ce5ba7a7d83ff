import type { Location } from 'fhir/r4.js';
import { cutShort, hasCode, idIn, isWard } from '#fhir-mapping';
import { readPlaceNames } from '../directory/directory-names.js';
import { locationsAbove } from '../directory/locations.js';
import type { NamedLocation } from '../directory/place-names.js';
import type { ResourceReader } from '../record/store/resource-reader.js';
import type { Stored } from '../record/store/stored.js';
import type { Place } from './stay.js';

/** An encounter may list its ward, room and bed side by side, or two wards when a patient is lodged in another. */
export async function placeOf(locationIds: string[], store: ResourceReader): Promise<Place> {
  const chains: Stored<Location>[][] = [];
  for (const location of await store.byIds<Location>(locationIds))
    chains.push(withinCareUnit([location, ...(await locationsAbove(store, location))]));
  const [deepest = []] = chains.sort((a, b) => b.length - a.length);
  const all = chains.flat();

  const ofType = (code: string, among = deepest): Stored<Location> | undefined =>
    among.find(({ resource }) => hasCode(resource.physicalType, code));
  const ward = ofType('wa') ?? deepest.findLast(({ resource }) => isWard(resource));
  const nearest = deepest[0] === ward ? undefined : deepest[0];
  // A place below a ward that does not say what it is holds one patient, as a bed does.
  const bed = ofType('bd', all) ?? (nearest?.resource.physicalType ? undefined : nearest);
  const place: Place = {
    locationIds: [...new Set(all.map(({ id }) => id))],
    careUnitIds: [...new Set(all.flatMap(({ resource }) => idIn(resource.managingOrganization) ?? []))],
    wardId: (ward ?? deepest.at(-1))?.id ?? null,
    ward: ward?.resource.name ?? null,
    room: ofType('ro', all)?.resource.name ?? null,
    bedId: bed?.id ?? null,
    bed: (bed ?? nearest)?.resource.name ?? null,
  };
  return all.length > 0 ? named(place, await readPlaceNames(store)) : place;
}

/**
 * The place with its names as they are shown. `names` has every location's.
 * A bed that is listed beside its room or ward, and is part of neither, borrows theirs.
 */
export function named(given: Place, names: Map<string, NamedLocation>): Place {
  const short = (text: string | null): string | null => text && cutShort(text);
  const place = { ...given, ward: short(given.ward), room: short(given.room), bed: short(given.bed) };
  const location = names.get(place.bedId ?? place.locationIds[0] ?? '');
  if (!location) return place;
  const { chainIds, ...own } = location;
  const isLodged = place.locationIds.some((id) => {
    const other = names.get(id);
    return !chainIds.includes(id) && !!other?.ward && !other.chainIds.includes(place.wardId ?? '');
  });
  const name = { ...own, ward: own.ward ?? place.ward, room: own.room ?? place.room };
  return { ...place, name: isLodged ? { ...name, isLodged } : name };
}

/** A building that one unit manages must not show the patients of another unit's ward inside it. */
function withinCareUnit(chain: Stored<Location>[]): Stored<Location>[] {
  const units = chain.map(({ resource }) => idIn(resource.managingOrganization));
  const own = units.find((unit) => unit !== undefined);
  const foreign = units.findIndex((unit) => unit !== undefined && unit !== own);
  return foreign < 0 ? chain : chain.slice(0, units.lastIndexOf(own, foreign) + 1);
}
