// Who may stand as the performer of an observation: the caller, and the unit that the caller acts for.
import type { Encounter, Observation, PractitionerRole, Reference, Resource } from 'fhir/r4.js';
import {
  containedIn,
  hasHsaId,
  idIn,
  issue,
  kindOf,
  observationKinds,
  ongoingStatuses,
  partsOf,
  referenceTo,
} from '#fhir-mapping';
import type { ObservationKind } from '#fhir-mapping';
import type { Actor, Clinician } from '../../../auth/actor.js';
import type { StaffDirectory } from '../../../directory/staff-directory.js';
import { invalidResource } from '../../outcome.js';
import type { ReadWork } from '../../../record/unit-of-work.js';
import type { Draft } from '../../writing/draft.js';
import { badRequest, Forbidden } from '../../../platform/failure.js';

const notCaller = 'The performers must be the caller and the caller’s care unit.';

export const otherPatientAsPerformer = (at: string): Error =>
  badRequest([
    { field: `${at}.performer`, message: 'Subject and Performer Patient references does not match.' },
  ]);

export function isSelfReported({ performer }: Observation): boolean {
  return !!performer?.some((each) => partsOf(each)?.type === 'Patient');
}

/** Someone else's HSA-id is refused as such, whether or not the directory knows it. */
export function permitPerformers(performers: Reference[], actor: Actor): void {
  if (actor.role !== 'clinician') return;
  const isStranger = ({ reference, identifier, type }: Reference): boolean =>
    !reference &&
    type !== 'PractitionerRole' &&
    kindOf(identifier) === 'hsaId' &&
    ![actor.hsaId, actor.careUnit].some((own) => hasHsaId({ identifier }, own));
  if (performers.some(isStranger)) throw new Forbidden(notCaller);
}

export function permitKind(kind: ObservationKind | undefined, actor: Actor): void {
  if (actor.role === 'patient' && kind !== observationKinds.TEMP && kind !== observationKinds.PAIN)
    throw new Forbidden('A patient may report only their own temperature and pain.');
}

export async function checkPerformers(
  draft: Draft<Observation>,
  work: ReadWork,
  staff: StaffDirectory,
): Promise<void> {
  const { at, patientId, resource } = draft;
  const { actor } = work;
  if (!resource.performer && actor.role === 'clinician') {
    resource.performer = [{ ...(await staff.assignmentIn(work, actor)).practitioner }];
    return;
  }
  const performers = (resource.performer ?? []).map((reference, index) => {
    const target = draft.targetOf(reference);
    const performer = target?.resource ?? containedIn(resource, reference);
    if (!performer)
      throw invalidResource([
        issue(`${at}.performer[${index}]`, 'needs a reference or an identifier', 'required'),
      ]);
    if (performer.resourceType === 'Patient' && target?.id !== patientId) throw otherPatientAsPerformer(at);
    return performer;
  });

  if (actor.role === 'clinician') await checkIsCaller(performers, draft, actor, work);
  else await checkOwnReport(performers, draft, work);

  const units = performers.filter(({ resourceType }) => resourceType === 'Organization').length;
  if (units > 1 || performers.length - units > 1)
    throw invalidResource([
      issue(`${at}.performer`, 'may hold one person and one Organization', 'structure'),
    ]);
}

export async function checkIsCaller(
  performers: Resource[],
  draft: Draft,
  actor: Clinician,
  { store }: ReadWork,
): Promise<void> {
  const follow = async (reference: Reference | undefined): Promise<object | undefined> =>
    draft.targetOf(reference)?.resource ??
    (reference && containedIn(draft.resource, reference)) ??
    (await store.byIds([idIn(reference) ?? '']))[0]?.resource;
  const isCaller = async (performer: Resource): Promise<boolean> => {
    if (performer.resourceType === 'Practitioner') return hasHsaId(performer as object, actor.hsaId);
    if (performer.resourceType === 'Organization') return hasHsaId(performer as object, actor.careUnit);
    if (performer.resourceType !== 'PractitionerRole') return false;
    const { practitioner, organization } = performer as PractitionerRole;
    const isOwnUnit = !organization || hasHsaId((await follow(organization)) ?? {}, actor.careUnit);
    return isOwnUnit && hasHsaId((await follow(practitioner)) ?? (performer as object), actor.hsaId);
  };
  for (const performer of performers) if (!(await isCaller(performer))) throw new Forbidden(notCaller);
}

async function checkOwnReport(
  performers: Resource[],
  draft: Draft<Observation>,
  { store }: ReadWork,
): Promise<void> {
  const { at, patientId, resource } = draft;
  if (performers.some(({ resourceType }) => resourceType !== 'Patient' && resourceType !== 'Organization'))
    throw new Forbidden('A patient’s own report must not name staff as its performer.');
  const unit = resource.performer
    ?.map((each) => draft.targetOf(each))
    .find((target) => target?.type === 'Organization');
  if (!unit || !patientId)
    throw invalidResource([
      issue(`${at}.performer`, 'must name the responsible care unit, as an Organization', 'required'),
    ]);

  const ongoing = await store.all<Encounter>({
    type: 'Encounter',
    patients: [patientId],
    terms: [ongoingStatuses.map((status) => ({ term: `status=${status}` }))],
  });
  if (!ongoing.some((encounter) => idIn(encounter.resource.serviceProvider) === unit.id))
    throw new Forbidden(
      'A patient may report only to a care unit with which they have an ongoing encounter.',
    );
  // This is what keeps the value out of a NEWS2.
  if (!isSelfReported(resource))
    resource.performer = [referenceTo({ type: 'Patient', id: patientId }), ...(resource.performer ?? [])];
}
