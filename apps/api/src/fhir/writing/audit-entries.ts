import type { Reference } from 'fhir/r4.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { Written } from './draft.js';

/** The new resources that a new one is derived from. */
function newSourcesOf({ draft }: Written, all: Written[]): Written[] {
  const { derivedFrom } = draft.resource as { derivedFrom?: Reference[] };
  if (!derivedFrom || draft.action !== 'create') return [];
  const targets = derivedFrom.map((reference) => draft.targetOf(reference));
  return all.filter((each) => each.draft.action === 'create' && targets.includes(each.draft));
}

/** A record for each resource. But a NEWS2 and the vital signs that come with it are one act, and its record names them. */
export function auditWrite(work: UnitOfWork, written: Written[]): void {
  const sourcesByResource = new Map(written.map((each) => [each, newSourcesOf(each, written)]));
  const named = new Set([...sourcesByResource.values()].flat());
  for (const [each, sources] of sourcesByResource) {
    if (named.has(each) && sources.length === 0) continue;
    const {
      draft: { action, detail },
      stored,
    } = each;
    work.audit(
      {
        action: action === 'keep' ? 'read' : action,
        resource: stored.path,
        detail:
          sources.length > 0 ? `With ${sources.map((source) => source.stored.path).join(', ')}` : detail,
      },
      [stored],
    );
  }
}
