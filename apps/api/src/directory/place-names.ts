// Gives each location of a care provider a name that reads like no other. It is pure.
import { languages } from '#scoring';
import { placeLabel } from './place-label.js';
import type { PlaceName } from './place-label.js';

export interface DirectoryEntry {
  id: string;
  name: string | null;
  /** `other` is a bed, a wing, or a place that does not say what it is. */
  kind: 'ward' | 'room' | 'other';
  /** It counts as a ward where nothing above a bed says that it is one. */
  mayBeWard: boolean;
  parentId: string | null;
  /** The name of the care unit that manages it, if it states one. */
  careUnit: string | null;
}

export interface NamedLocation extends PlaceName {
  /** Its own id, and those of all that it is part of. */
  chainIds: string[];
}

/** By the location's id. Names get a site or a mark only where they need one, in any language or in an SMS. */
export function placeNamesOf(directory: DirectoryEntry[]): Map<string, NamedLocation> {
  const byId = new Map(directory.map((entry) => [entry.id, entry]));
  // Ids are in the order of creation, so a new namesake takes no mark from an older one.
  const chains = directory.toSorted((a, b) => (a.id < b.id ? -1 : 1)).map((entry) => chainOf(entry, byId));
  const sites = sitesOf(chains.filter((chain) => wardIn(chain) === chain[0]));
  const names = new Map(chains.map((chain) => [chain[0].id, nameOf(chain, sites)]));
  markNamesakes([...names.values()]);
  return names;
}

/** A location and what it is part of, nearest first. */
type Chain = [DirectoryEntry, ...DirectoryEntry[]];

function chainOf(entry: DirectoryEntry, byId: Map<string, DirectoryEntry>): Chain {
  const chain: Chain = [entry];
  let parent = byId.get(entry.parentId ?? '');
  for (; parent && !chain.includes(parent); parent = byId.get(parent.parentId ?? '')) chain.push(parent);
  return chain;
}

const wardIn = (chain: Chain): DirectoryEntry | undefined =>
  chain.find(({ kind }) => kind === 'ward') ?? chain.findLast(({ mayBeWard }) => mayBeWard);

function nameOf(chain: Chain, sites: Map<string, string>): NamedLocation {
  const [nearest] = chain;
  const ward = wardIn(chain);
  const within = ward ? chain.slice(0, chain.indexOf(ward)) : chain;
  const room = chain.find(({ kind }) => kind === 'room') ?? within[1];
  const bed = nearest === ward || nearest === room ? undefined : nearest;
  const site = sites.get(ward?.id ?? '');
  return {
    chainIds: chain.map(({ id }) => id),
    ...(site && { site }),
    ward: ward?.name ?? null,
    room: room?.name ?? null,
    bed: bed?.name ?? null,
  };
}

const readingOf = (ward: string | null): string =>
  placeLabel({ ward, room: null, bed: null }, 'en', 'sms').toLowerCase();

/** By the ward's id, for wards that share a name: the building or the care unit, whichever tells most of them apart. */
function sitesOf(wards: Chain[]): Map<string, string> {
  const namesakes = new Map<string, Chain[]>();
  for (const chain of wards) {
    const key = readingOf(chain[0].name);
    namesakes.set(key, [...(namesakes.get(key) ?? []), chain]);
  }

  const variety = (names: (string | null)[]): number => new Set(names.map(readingOf)).size;
  const sites = new Map<string, string>();
  for (const chains of namesakes.values()) {
    const candidates = [
      chains.map((chain) => chain.slice(1).at(-1)?.name ?? null),
      chains.map((chain) => chain.find(({ careUnit }) => careUnit)?.careUnit ?? null),
      chains.map((chain) => chain[1]?.name ?? null),
    ];
    const [best = []] = candidates.sort((a, b) => variety(b) - variety(a));
    if (variety(best) < 2) continue;
    for (const [index, [ward]] of chains.entries()) if (best[index]) sites.set(ward.id, best[index]);
  }
  return sites;
}

/** Each name that reads like another gets the lowest number that none of those has. */
function markNamesakes(names: PlaceName[]): void {
  const readAs = new Map<string, PlaceName[]>();
  const marks = new Map<PlaceName, number>();
  for (const name of names) {
    // Names that are the same on a screen are the same in an SMS too.
    const readings = new Set(languages.map((language) => placeLabel(name, language, 'sms').toLowerCase()));
    const earlier = [...readings].flatMap((reading) => readAs.get(reading) ?? []);
    const taken = new Set(earlier.map((other) => marks.get(other)));
    let mark = 1;
    while (taken.has(mark)) mark++;
    marks.set(name, mark);
    if (earlier.length > 0) for (const each of [...earlier, name]) each.mark = marks.get(each);
    for (const reading of readings) readAs.set(reading, [...(readAs.get(reading) ?? []), name]);
  }
}
