import type { Bundle, BundleEntry } from 'fhir/r4.js';
import { baseIssues, flatMap, isObject, issue } from '#fhir-mapping';
import { badRequest, Failure } from '../../platform/failure.js';
import { limits } from '../../platform/limits.js';
import { refuseIfAny } from '../outcome.js';
import type { Exchange } from './exchange.js';
import { splitUrl } from './query-string.js';
import type { FhirRequest } from './route.js';

/** Checks the bundle itself. Its resources are checked as they are written. */
export function bundleIn(body: unknown): Bundle {
  if (!isObject(body) || body.resourceType !== 'Bundle') throw badRequest('The body must be a Bundle.');
  if (Array.isArray(body.entry) && body.entry.length > limits.bundleEntries)
    throw new Failure(413, `A bundle may hold ${limits.bundleEntries} entries.`);
  refuseIfAny(baseIssues(body, 'Bundle'));

  const bundle = body as unknown as Bundle;
  const urls = (bundle.entry ?? []).map(({ fullUrl }) => fullUrl);
  refuseIfAny(
    flatMap(urls, (url, index) =>
      url && urls.indexOf(url) < index
        ? [issue(`Bundle.entry[${index}].fullUrl`, 'is that of another entry (bdl-7)', 'invariant')]
        : [],
    ),
  );
  return bundle;
}

export function requestIn(
  { request, resource }: BundleEntry,
  index: number,
  { base }: Exchange,
): FhirRequest {
  const field = `Bundle.entry[${index}].request`;
  if (!request) throw badRequest([{ field, message: `${field} is required in a transaction or batch.` }]);
  const { method, url, ifMatch, ifNoneExist } = request;
  const { path, query } = splitUrl(url.startsWith(base) ? url.slice(base.length) : url);
  if (!path || /^(Bundle|subscription)\b/.test(path))
    throw badRequest([{ field, message: `${field} must not post a bundle within a bundle.` }]);
  return { method, path, query, ifMatch, ifNoneExist, body: () => resource };
}
