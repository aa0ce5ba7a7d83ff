import { Injectable } from '@nestjs/common';

import { LRUCache } from 'lru-cache';
import { referenceTo } from '#fhir-mapping';
import type { Clinician } from '../../../auth/actor.js';
import type { Assignment, StaffDirectory } from '../../../directory/staff-directory.js';
import type { ResourceReader } from '../../../record/store/resource-reader.js';
import type { ReadWork } from '../../../record/unit-of-work.js';
import { WorkRunner } from '../../../record/work-runner.js';
import type { Stored } from '../../../record/store/stored.js';
import { Writer } from '../../writing/writer.js';
import { conflict, Failure, Forbidden } from '../../../platform/failure.js';
import { hsaKeyOf } from '../../../directory/hsa-key.js';
import { placeholdersFor } from './placeholders.js';

/** Enters a clinician, their care unit and their care provider in the directory on first use. */
@Injectable()
export class Staff implements StaffDirectory {
  private readonly known = new LRUCache<string, Assignment, Clinician>({
    max: 5000,
    ttl: 60_000,
    fetchMethod: (_key, _stale, { context }) => this.findOrEnter(context),
    // A request that is waiting must get its answer, also if the entry is pushed out meanwhile.
    ignoreFetchAbort: true,
  });

  constructor(
    private readonly runner: WorkRunner,
    private readonly writer: Writer,
  ) {}

  assignmentOf(clinician: Clinician): Promise<Assignment> {
    return this.known.forceFetch(cacheKeyOf(clinician), { context: clinician });
  }

  async assignmentIn({ store }: ReadWork, clinician: Clinician): Promise<Assignment> {
    const assignment = this.known.get(cacheKeyOf(clinician)) ?? (await find(store, clinician));
    if (!assignment)
      throw conflict('The directory’s entry for you or your care unit has just changed. Try again.');
    return assignment;
  }

  private async findOrEnter(clinician: Clinician): Promise<Assignment> {
    const found = await this.runner.read(clinician, ({ store }) => find(store, clinician));
    return found ?? assignmentFrom(await this.enter(clinician));
  }

  private async enter(clinician: Clinician): Promise<Stored[]> {
    const changes = placeholdersFor(clinician).map((resource) => ({
      type: resource.resourceType,
      at: resource.resourceType,
      resource,
    }));
    try {
      const written = await this.runner.write(
        clinician,
        { action: 'create', resource: 'Practitioner' },
        (work) => this.writer.write(work, changes),
      );
      return written.map(({ stored }) => stored);
    } catch (error) {
      throw error instanceof Failure && error.status === 422
        ? new Forbidden('The HSA-ids in the token are not well formed.')
        : error;
    }
  }
}

const cacheKeyOf = ({ careProvider, careUnit, hsaId }: Clinician): string =>
  [careProvider, careUnit, hsaId].join('\0');

async function find(
  store: ResourceReader,
  { careProvider, careUnit, hsaId }: Clinician,
): Promise<Assignment | undefined> {
  const keys = [
    hsaKeyOf('Organization', careProvider),
    hsaKeyOf('Organization', careUnit),
    hsaKeyOf('Practitioner', hsaId),
  ];
  const holders = await store.byKeys(keys);
  const found = keys.flatMap((key) => holders.get(key)?.[0] ?? []);
  return found.length === keys.length ? assignmentFrom(found) : undefined;
}

/** The entries are the care provider, the care unit and the clinician, in that order. */
function assignmentFrom(entries: Stored[]): Assignment {
  const [, unit, practitioner] = entries as [Stored, Stored, Stored];
  return { practitioner: referenceTo(practitioner), careUnit: referenceTo(unit), careUnitId: unit.id };
}
