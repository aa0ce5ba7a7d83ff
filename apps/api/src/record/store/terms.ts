// A term is one searchable value of a resource, such as `status=final`.
import { createHash } from 'node:crypto';
import { profileKey } from '#fhir-mapping';

export interface Match {
  term: string;
  isPrefix?: boolean;
}

/** A token's code comes first, so that a search without a system is a search by prefix. */
export function tokenValue(code: string, system = ''): string {
  return `${code.replace(/[%|]/g, encodeURIComponent)}|${system}`;
}

export const profileTerm = (url: string): string => `_profile=${profileKey(url)}`;

const longestKey = 400;

/** A term as the key table holds it. An index entry has a limit, so a long one ends in its digest. */
export function keyOf(type: string, term: string): string {
  const key = `${type}.${term}`;
  if (key.length <= longestKey) return key;
  // The cut may split a surrogate pair. The database stores that half as U+FFFD, and must give back the same key.
  const start = key.slice(0, longestKey).replace(/[\ud800-\udbff]$/, '\ufffd');
  return start + createHash('sha256').update(key).digest('base64');
}

/** The first and last key that a match may have. */
export function keyRangeOf(type: string, { term, isPrefix }: Match): [string, string] {
  if (!isPrefix) return [keyOf(type, term), keyOf(type, term)];
  const first = `${type}.${term}`.slice(0, longestKey).replace(/[\ud800-\udbff]$/, '');
  return [first, `${first}\u{10ffff}`];
}
