import { badRequest, notFound } from '../../platform/failure.js';
import type { ResourceDeclaration } from '../declaration.js';
import { parameterTypes } from '../search/query-reader.js';
import { pageSizeOf } from '../search/search-request.js';
import type { Query } from '../search/search-request.js';
import { single } from '../search/searcher.js';
import type { Searcher } from '../search/searcher.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import { refuseIfWithheld } from '../../record/withheld.js';
import type { Stored } from '../../record/store/stored.js';
import {
  bundleJson,
  entryJson,
  pageLinks,
  searchEntryJson,
  statusLine,
  suppressionEntries,
} from './bundle-json.js';
import type { FhirCall, FhirReply, FhirRoute } from './route.js';

export function readRoutes({ type, access }: ResourceDeclaration): FhirRoute[] {
  if (!access.read) return [];
  const common = { method: 'GET', type, roles: access.read, needs: 'read' } as const;
  return [
    {
      ...common,
      path: `${type}/{id}`,
      summary: 'Read the current version',
      gives: { schema: type },
      capability: { interaction: [{ code: 'read' }] },
      async read(work, call) {
        const stored = await readCurrent(type, work, call);
        return { status: 200, stored, json: call.exchange.show(stored) };
      },
    },
    {
      ...common,
      path: `${type}/{id}/_history/{version}`,
      summary: 'Read one version',
      gives: { schema: type },
      capability: { interaction: [{ code: 'vread' }], readHistory: true },
      async read(work, call) {
        const latest = await readCurrent(type, work, call);
        const version = versionIn(call.parameters[1]) ?? 0;
        const [stored] = await versionsOf(latest, version, 1, work);
        if (stored?.version !== version)
          throw notFound(`${latest.path} has versions 1 to ${latest.version}.`);
        return { status: 200, stored, json: call.exchange.show(stored, latest) };
      },
    },
    {
      ...common,
      path: `${type}/{id}/_history`,
      summary: 'List the versions, newest first',
      gives: { schema: 'Bundle' },
      queryParameters: [{ name: '_count' }],
      capability: { interaction: [{ code: 'history-instance' }] },
      read: (work, call) => history(type, work, call),
    },
  ];
}

/** The read is audited even when the resource does not exist. */
async function readCurrent(type: string, work: ReadWork, { parameters, path }: FhirCall): Promise<Stored> {
  const stored = await work.store.byId(type, parameters[0]);
  const entry = { action: 'read', resource: path.slice(0, 200) } as const;
  if (!stored) {
    work.audit({ ...entry, outcome: 'not-found' });
    throw notFound(`There is no such ${type}.`);
  }
  refuseIfWithheld(stored);
  await work.auditReading(entry, [stored]);
  return stored;
}

const versionIn = (text = ''): number | undefined => (/^[1-9]\d{0,8}$/.test(text) ? Number(text) : undefined);

async function versionsOf(
  latest: Stored,
  newest: number,
  count: number,
  { store }: ReadWork,
): Promise<Stored[]> {
  const earlier = await store.earlierVersions(latest, Math.min(newest, latest.version - 1), count);
  return (newest >= latest.version ? [latest, ...earlier] : earlier).slice(0, count);
}

async function history(type: string, work: ReadWork, call: FhirCall): Promise<FhirReply> {
  const { query, exchange, path } = call;
  const cursor = single(query, '_cursor');
  if (query.some(([name]) => name !== '_count' && name !== '_cursor') || (cursor && !versionIn(cursor)))
    throw badRequest('A history takes _count, and the _cursor of its next link.');

  const latest = await readCurrent(type, work, call);
  const versions = await versionsOf(
    latest,
    versionIn(cursor) ?? latest.version,
    pageSizeOf(single(query, '_count')),
    work,
  );
  const entries = versions.map((stored) => {
    const isFirst = stored.version === 1;
    const entry = {
      fullUrl: `${exchange.base}/${stored.path}`,
      request: isFirst
        ? { method: 'POST' as const, url: type }
        : { method: 'PUT' as const, url: stored.path },
      response: {
        status: statusLine(isFirst ? 201 : 200),
        etag: stored.etag,
        lastModified: stored.lastUpdated,
      },
    };
    return entryJson(entry, exchange.show(stored, latest));
  });
  const nextVersion = (versions.at(-1)?.version ?? 1) - 1;
  const links = pageLinks(
    `${exchange.base}/${path}`,
    query,
    nextVersion > 0 ? String(nextVersion) : undefined,
  );
  return { status: 200, json: bundleJson('history', entries, latest.version, links) };
}

export function searchRoutes(declaration: ResourceDeclaration, searcher: Searcher): FhirRoute[] {
  const { type, access, includes = {}, date, searchExample = {} } = declaration;
  if (!access.search) return [];

  async function read(work: ReadWork, call: FhirCall): Promise<FhirReply> {
    const { exchange } = call;
    const query = criteriaIn(call);
    const { matches, included, suppressed, total, cursor } = await searcher.search(
      work,
      declaration,
      query,
      (each) => exchange.mayInclude(each),
    );
    const entry = (mode: 'match' | 'include') => (stored: Stored) =>
      searchEntryJson(`${exchange.base}/${stored.path}`, mode, exchange.show(stored));
    const entries = [
      ...matches.map(entry('match')),
      ...included.map(entry('include')),
      ...suppressionEntries(suppressed),
    ];
    return {
      status: 200,
      json: bundleJson('searchset', entries, total, pageLinks(`${exchange.base}/${type}`, query, cursor)),
    };
  }

  const criteria = parameterTypes(declaration);
  const includeNames = Object.keys(includes);
  const queryParameters = [
    ...criteria.map(([name, kind]) => ({ name, description: kind, example: searchExample[name] })),
    ...(includeNames.length > 0 ? [{ name: '_include', description: includeNames.join(', ') }] : []),
    ...(date
      ? [{ name: '_sort', description: date.names.map((name) => `${name}, -${name}`).join(', ') }]
      : []),
    { name: '_count', description: 'Up to 500; 20 by default' },
    { name: '_total', description: '`accurate` counts all pages' },
  ];
  const common = {
    type,
    roles: access.search,
    needs: 'search',
    gives: { schema: 'Bundle' },
    queryParameters,
    read,
  } as const;
  const capability: FhirRoute['capability'] = {
    interaction: [{ code: 'search-type' }],
    searchParam: criteria.map(([name, kind]) => ({ name, type: kind })),
    searchInclude: includeNames.length > 0 ? includeNames.map((name) => `${type}:${name}`) : undefined,
  };
  return [
    { ...common, method: 'GET', path: type, summary: 'Search', capability },
    {
      ...common,
      method: 'GET',
      path: `${type}/_search`,
      summary: 'Search, at the path that Cambio documents',
    },
    {
      ...common,
      method: 'POST',
      path: `${type}/_search`,
      summary: 'Search, with the criteria as a form or in the URL',
    },
  ];
}

/** Gives the search criteria in the URL, and for a POST also those in its form. */
export function criteriaIn(call: FhirCall): Query {
  if (call.method !== 'POST') return call.query;
  const form = call.body() ?? new URLSearchParams();
  if (!(form instanceof URLSearchParams))
    throw badRequest('The body of a search must be application/x-www-form-urlencoded.');
  return [...call.query, ...form];
}
