// Whose resource a draft is, and that it stays within that patient's data.
import type { Reference } from 'fhir/r4.js';
import { flatMap, issue } from '#fhir-mapping';
import type { Issue } from '#fhir-mapping';
import type { ReadWork } from '../../record/unit-of-work.js';
import type { ResourceDeclaration } from '../declaration.js';
import type { Draft } from './draft.js';

const subjectOf = ({ resource }: Draft): Reference | undefined =>
  (resource as { subject?: Reference }).subject;

/** By its subject; a resource without one belongs with what it refers to. */
export function assignPatients(drafts: Draft[]): void {
  for (const draft of drafts) {
    const subject = draft.targetOf(subjectOf(draft));
    if (subject?.type === 'Patient') draft.patientId = subject.id;
  }
  for (const draft of drafts.filter((each) => !subjectOf(each)))
    draft.patientId ??= [...draft.targets.values()].find(({ patientId }) => patientId)?.patientId ?? null;
}

/** A Patient is left out: only a merge may link it to another. */
export async function findAliases(drafts: Draft[], { store }: ReadWork): Promise<void> {
  const known = new Map<string, string[]>();
  for (const draft of drafts) {
    const { patientId, type, targets } = draft;
    if (!patientId || type === 'Patient') continue;
    if ([...targets.values()].every((target) => !target.patientId || target.patientId === patientId))
      continue;
    draft.aliasIds = known.get(patientId) ?? (await store.recordsOf([patientId])).map(({ id }) => id);
    known.set(patientId, draft.aliasIds);
  }
}

export function ownershipIssues(draft: Draft, declaration: ResourceDeclaration): Issue[] {
  const { at, patientId, previous, resource, links } = draft;
  if (declaration.belongsToPatient && !patientId && !declaration.mayLackPatient?.(resource))
    return [issue(`${at}.subject`, 'must lead to a stored Patient', 'required')];
  if (previous && previous.patientId !== patientId)
    return [
      issue(
        `${at}.subject`,
        'cannot be changed: invalidate the resource and create another',
        'business-rule',
      ),
    ];

  return flatMap(links.references, ({ reference, expression }) => {
    const owner = draft.targetOf(reference)?.patientId;
    return owner && !draft.isOfSamePerson(owner)
      ? [issue(expression, 'must not point to another patient’s data', 'business-rule')]
      : [];
  });
}
