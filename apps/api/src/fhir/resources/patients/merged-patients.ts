import { Injectable } from '@nestjs/common';
import type { Patient } from 'fhir/r4.js';
import { idIn, isProtected, mergeLinksOf } from '#fhir-mapping';
import { LinkChanged } from '../../../patients/merging/merge.events.js';
import { PersonChanged } from '../../../patients/patient.events.js';
import type { Stored } from '../../../record/store/stored.js';
import { RecordEvents } from '../../../record/unit-of-work.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { Writer } from '../../writing/writer.js';
import { tagDuplicate } from './duplicates.js';
import { asReplaced, asSurvivor, inheritedFrom, withoutLinkTo, withProtectionOf } from './merge-links.js';

/** Shows a merge in the Patients, whichever door it came through. */
@Injectable()
export class MergedPatients {
  constructor(
    private readonly writer: Writer,
    events: RecordEvents,
  ) {
    events.on(LinkChanged, 'fhir', (event, work) =>
      event.isMerged ? this.link(event, work) : this.unlink(event, work),
    );
    events.on(PersonChanged, 'fhir', async ({ patient }, work) => {
      if (patient.recordIds.length > 1) await this.protectReplaced(work, await read(work, patient.patientId));
    });
  }

  /** The source goes first, because it must let go of its numbers before the target can have them. */
  private async link({ merge }: LinkChanged, work: UnitOfWork): Promise<void> {
    const [source, target] = [await read(work, merge.sourceId), await read(work, merge.targetId)];
    await this.save(work, source, asReplaced(source.resource, target.resource), 'Merged');
    const survivor = await this.save(work, target, asSurvivor(target.resource, source.resource), 'Merged');
    await this.protectReplaced(work, survivor);
  }

  private async unlink(
    { merge: { sourceId, targetId }, heirIds }: LinkChanged,
    work: UnitOfWork,
  ): Promise<void> {
    const source = await read(work, sourceId);
    for (const id of heirIds) {
      const heir = await read(work, id);
      const old = inheritedFrom(source.resource, heir.resource);
      const identifier = heir.resource.identifier?.filter((each) => !old.includes(each));
      const resource = id === targetId ? await unlinked(work, heir, sourceId) : heir.resource;
      await this.save(work, heir, { ...resource, identifier }, 'Unmerged');
    }
    await this.save(work, source, await unlinked(work, source, targetId), 'Unmerged');
  }

  /** A replaced Patient can still be read, and must not give away what the survivor's protection hides. */
  private async protectReplaced(work: UnitOfWork, { resource }: Stored<Patient>): Promise<void> {
    if (!isProtected(resource)) return;
    for (const { other } of mergeLinksOf(resource).filter(({ type }) => type === 'replaces')) {
      const replaced = await read(work, idIn(other) ?? '');
      const labelled = withProtectionOf(replaced.resource, resource);
      const isChanged = labelled !== replaced.resource;
      await this.protectReplaced(
        work,
        isChanged ? await this.save(work, replaced, labelled, 'Protected') : replaced,
      );
    }
  }

  private async save(
    work: UnitOfWork,
    previous: Stored<Patient>,
    resource: Patient,
    detail: string,
  ): Promise<Stored<Patient>> {
    await tagDuplicate({ id: previous.id, resource, previous: { resource } }, work);
    const [stored = previous] = await this.writer.amend(work, [[previous, resource]], 'update', detail);
    return stored;
  }
}

const read = async ({ store }: UnitOfWork, id: string): Promise<Stored<Patient>> =>
  (await store.byId<Patient>('Patient', id)) as Stored<Patient>;

/** Labels go back only if nothing has changed the Patient since the merge: an update may have meant them. */
async function unlinked({ store }: UnitOfWork, current: Stored<Patient>, otherId: string): Promise<Patient> {
  const resource = withoutLinkTo(current.resource, otherId);
  const versions = (await store.earlierVersions(
    current,
    current.version - 1,
    current.version,
  )) as Stored<Patient>[];
  const before = versions.find((version) =>
    mergeLinksOf(version.resource).every(({ other }) => idIn(other) !== otherId),
  );
  const isSource = mergeLinksOf(current.resource).some(
    ({ type, other }) => type === 'replaced-by' && idIn(other) === otherId,
  );
  if (isSource) resource.active = before?.resource.active;
  if (before === versions[0]) resource.meta = { ...resource.meta, security: before?.resource.meta?.security };
  return resource;
}
