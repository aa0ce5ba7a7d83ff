import type { Reference } from 'fhir/r4.js';
import { idIn, replacedBy, valuesAt } from '#fhir-mapping';
import { badRequest } from '../../platform/failure.js';
import type { Include, ResourceDeclaration } from '../declaration.js';
import type { ResourceReader } from '../../record/store/resource-reader.js';
import type { Stored } from '../../record/store/stored.js';
import { isMerged } from '../writing/merged-records.js';
import { plainName } from './query-reader.js';

/** Takes `Type:param`, `Type.param` and `param`, and the standard `:TargetType` after any of them. */
export function includeNamed(text: string, { type, includes = {} }: ResourceDeclaration): Include {
  const bare =
    text.startsWith(`${type}:`) || text.startsWith(`${type}.`) ? text.slice(type.length + 1) : text;
  const [name = '', only, surplus] = bare.split(':');
  const named = (wanted: string): Include | undefined =>
    Object.entries(includes).find(([each]) => plainName(each) === plainName(wanted))?.[1];

  const include = named(name === 'patient' ? 'subject' : name);
  if (include && surplus === undefined)
    return only ? (named(`${name}.${only}`) ?? { ...include, only: [only] }) : include;
  const known = Object.keys(includes).join(', ') || 'none';
  throw badRequest(`_include ${text.slice(0, 80)} is not supported. ${type} includes ${known}.`);
}

/** At most two statements, however many matches there are, unless a Patient is merged. */
export async function loadIncludes(
  matches: Stored[],
  includes: Include[],
  store: ResourceReader,
): Promise<Stored[]> {
  if (includes.length === 0) return [];
  const known = new Map(matches.map((match) => [match.id, match]));
  const idsAt = (sources: Stored[], path?: string): string[] =>
    path
      ? sources.flatMap(({ resource }) =>
          valuesAt<Reference>(resource, path).flatMap((each) => idIn(each) ?? []),
        )
      : [];
  const follow = async (wanted: string[][]): Promise<Stored[][]> => {
    const unknown = [...new Set(wanted.flat())].filter((id) => !known.has(id));
    for (const found of await store.byIds(unknown)) known.set(found.id, found);
    return wanted.map((ids) => [...new Set(ids)].flatMap((id) => known.get(id) ?? []));
  };

  const near = await follow(includes.map(({ path }) => idsAt(matches, path)));
  const far = await follow(includes.map(({ via }, index) => idsAt(near[index] ?? [], via)));
  const included = new Set(
    includes.flatMap(({ only }, index) =>
      [...(near[index] ?? []), ...(far[index] ?? [])].filter(({ type }) => !only || only.includes(type)),
    ),
  );
  // What is stored under a merged Patient keeps its subject, and the reader needs to see who that is now.
  const mergedIds = [...included].filter(isMerged).map(({ id }) => id);
  const includedIds = new Set([...included].map(({ id }) => id));
  for (const record of mergedIds.length > 0 ? await store.recordsOf(mergedIds) : [])
    if (!replacedBy(record.resource) && !includedIds.has(record.id)) included.add(record);
  for (const match of matches) included.delete(match);
  return [...included];
}
