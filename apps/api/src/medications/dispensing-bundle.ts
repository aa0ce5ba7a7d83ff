import { issue } from '#fhir-mapping';
import { refuseIfAny } from '../fhir/outcome.js';
import { transactionResponse } from '../fhir/routes/bundles.js';
import type { BundleKind, Bundles } from '../fhir/routes/bundles.js';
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
    const posts = entry.map((each) => ({
      ...each,
      request: each.request ?? { method: 'POST' as const, url: each.resource?.resourceType ?? '' },
    }));
    const replies = await bundles.transact(posts, exchange);
    return transactionResponse(replies, exchange, replies.some(({ status }) => status === 201) ? 201 : 200);
  },
});
