import type { BundleEntryRequest, Resource } from 'fhir/r4.js';
import { isObject, issue, valuesAt } from '#fhir-mapping';
import type { JsonObject } from '#fhir-mapping';
import { refuseIfAny } from '../../outcome.js';
import { transactionResponse } from '../../routes/bundles.js';
import type { BundleKind, Bundles } from '../../routes/bundles.js';
import { dispensingBundleUrl, exampleDispenses } from './examples.js';

const entryTypes: unknown[] = ['MedicationDispense', 'Medication'];

/** A machine's dispenses are a transaction, whichever type the bundle gives itself. */
export const dispensingBundle = (bundles: Bundles): BundleKind => ({
  url: dispensingBundleUrl,
  recognises: ({ entry }) => !!entry?.some(({ resource }) => resource?.resourceType === 'MedicationDispense'),
  examples: { 'A machine’s dispenses': exampleDispenses },
  async handle({ entry = [] }, exchange) {
    exchange.actAs(['integration']);
    refuseIfAny([
      ...(entry.length === 0 ? [issue('Bundle.entry', 'is required', 'required')] : []),
      ...entry.flatMap(({ resource }, index) =>
        entryTypes.includes(resource?.resourceType)
          ? []
          : [
              issue(
                `Bundle.entry[${index}].resource`,
                'must be a MedicationDispense or its Medication',
                'structure',
              ),
            ],
      ),
    ]);
    const replies = await bundles.transact(
      entry.map((each) => ({ ...each, request: each.request ?? requestFor(each.resource) })),
      exchange,
    );
    const isNew = replies.some(
      ({ status, stored }) => status === 201 && stored?.type === 'MedicationDispense',
    );
    return transactionResponse(replies, exchange, isNew ? 201 : 200);
  },
});

/** A Medication that comes along must not be stored again with each bundle. */
function requestFor(resource: Resource | undefined): BundleEntryRequest {
  const url = resource?.resourceType ?? '';
  const [{ system = '', value } = {}] =
    url === 'Medication' ? valuesAt<JsonObject>(resource, 'identifier').filter(isObject) : [];
  if (typeof system !== 'string' || typeof value !== 'string') return { method: 'POST', url };
  const token = [system, value].map((part) => part.replace(/[\\,|]/g, '\\$&')).join('|');
  return { method: 'POST', url, ifNoneExist: new URLSearchParams({ identifier: token }).toString() };
}
