import type { Reference } from 'fhir/r4.js';
import type { Stored } from '../../record/store/stored.js';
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
    const { draft, stored } = each;
    if (sources.length > 0) auditTogether(work, [...sources.map((source) => source.stored), stored]);
    else if (!named.has(each) && !draft.isAudited)
      work.audit(
        {
          action: draft.action === 'keep' ? 'read' : draft.action,
          resource: stored.path,
          detail: draft.detail,
        },
        [stored],
      );
  }
}

/** One record for new resources that are one act. It is for the last of them, and names the others. */
export function auditTogether(work: UnitOfWork, created: Stored[]): void {
  const [last, others] = [created.at(-1), created.slice(0, -1)];
  const detail = others.length > 0 ? `With ${others.map(({ path }) => path).join(', ')}` : undefined;
  if (last) work.audit({ action: 'create', resource: last.path, detail }, [last]);
}
