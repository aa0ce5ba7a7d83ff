import { unescape } from 'node:querystring';
import { hasControlCharacter } from '#fhir-mapping';
import { badRequest } from '../../platform/failure.js';
import type { Query } from '../search/search-request.js';

const maxQueryLength = 16_384;

export function queryOf(text: string): Query {
  if (text === '') return [];
  if (text.length > maxQueryLength) throw badRequest(`A query may be ${maxQueryLength} characters long.`);
  // Cambio documents `Observation/?search?patient=…`, and `subject.identifier:urn…` with a colon for the equals sign.
  const query = [
    ...new URLSearchParams(
      text.replace(/^_?search\?/, '').replace(/(?<=(^|&)subject\.identifier):(?=urn:)/, '='),
    ),
  ];
  if (query.some((pair) => hasControlCharacter(pair.join(''))))
    throw badRequest('The query holds a control character.');

  const format = query.find(([name]) => name === '_format')?.[1];
  if (format !== undefined && !format.includes('json')) throw badRequest('_format must be json.');
  return query.filter(([name]) => name !== '_format' && name !== '_pretty');
}

/** Splits a URL that is relative to /fhir. */
export function splitUrl(url: string): { path: string; query: Query } {
  const pathEnd = url.includes('?') ? url.indexOf('?') : url.length;
  // Each segment is decoded by itself, since an escaped slash belongs to its segment.
  const path = url
    .slice(0, pathEnd)
    .replace(/[^/]+/g, (segment) => unescape(segment).replaceAll('/', '%2F'))
    .replace(/^\/|\/$/g, '');
  if (hasControlCharacter(path)) throw badRequest('The path holds a control character.');
  return { path, query: queryOf(url.slice(pathEnd + 1)) };
}

/** Reads an If-None-Exist header, which may start with the type, as in `Patient?identifier=…`. */
export function conditionOf(header: string | undefined): Query | undefined {
  return header === undefined ? undefined : queryOf(header.replace(/^[^=?]*\?/, ''));
}
