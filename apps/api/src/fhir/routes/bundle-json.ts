import { randomUUID } from 'node:crypto';
import { STATUS_CODES } from 'node:http';
import type { Bundle, BundleEntry, BundleLink, OperationOutcome } from 'fhir/r4.js';
import { currentDate } from '../../platform/clock.js';
import { notices } from '../outcome.js';
import type { Query } from '../search/search-request.js';
import type { Exchange } from './exchange.js';
import type { FhirReply } from './route.js';

/** Writes an entry around a resource that is already text, so that a stored resource is never parsed again. */
export function entryJson(entry: Omit<BundleEntry, 'resource'>, resource?: string): string {
  const rest = JSON.stringify(entry);
  return resource === undefined ? rest : `${rest.slice(0, -1)},"resource":${resource}}`;
}

/** Writes an entry of a search result. These are the most frequent, so it builds no object first. */
export function searchEntryJson(fullUrl: string, mode: 'match' | 'include', resource: string): string {
  return `{"fullUrl":${JSON.stringify(fullUrl)},"search":{"mode":"${mode}"},"resource":${resource}}`;
}

export function bundleJson(
  type: Bundle['type'],
  entries: string[],
  total?: number,
  link?: BundleLink[],
): string {
  const envelope = JSON.stringify({
    resourceType: 'Bundle',
    type,
    timestamp: currentDate().toISOString(),
    total,
    link,
  });
  return entries.length === 0 ? envelope : `${envelope.slice(0, -1)},"entry":[${entries.join(',')}]}`;
}

export function pageLinks(url: string, query: Query, cursor?: string): BundleLink[] {
  const withQuery = (pairs: Query): string =>
    pairs.length > 0 ? `${url}?${new URLSearchParams(pairs).toString()}` : url;
  const self = { relation: 'self', url: withQuery(query) };
  if (!cursor) return [self];
  return [
    self,
    {
      relation: 'next',
      url: withQuery([...query.filter(([name]) => name !== '_cursor'), ['_cursor', cursor]]),
    },
  ];
}

/** A client that cannot set Accept needs its `_format` on the next page too. */
export const withFormat = (query: Query, { format }: Exchange): Query =>
  format ? [...query, ['_format', format]] : query;

export const statusLine = (status: number): string => `${status} ${STATUS_CODES[status] ?? ''}`;

/** Writes one entry of a transaction-response or batch-response. */
export function responseEntry(
  { status, json, stored, isWrite, warnings = [] }: FhirReply,
  { base, prefers }: Exchange,
): string {
  const hasOutcome = isWrite && (warnings.length > 0 || prefers === 'operationoutcome');
  const response = {
    status: statusLine(status),
    location: isWrite && stored ? `${stored.path}/_history/${stored.version}` : undefined,
    etag: stored?.etag,
    lastModified: stored?.lastUpdated,
    outcome: hasOutcome ? notices(warnings, 'Stored.') : undefined,
  };
  return entryJson(
    { fullUrl: stored && `${base}/${stored.path}`, response },
    isWrite && prefers !== 'representation' ? undefined : json,
  );
}

/** The entry that tells a client what a search has left out, if it has. */
export function suppressionEntries(reasons: string[]): string[] {
  if (reasons.length === 0) return [];
  const outcome: OperationOutcome = {
    resourceType: 'OperationOutcome',
    issue: reasons.map((diagnostics) => ({ severity: 'warning', code: 'suppressed', diagnostics })),
  };
  return [
    entryJson({ fullUrl: `urn:uuid:${randomUUID()}`, search: { mode: 'outcome' } }, JSON.stringify(outcome)),
  ];
}
