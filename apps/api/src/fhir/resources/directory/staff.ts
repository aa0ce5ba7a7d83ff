import { Injectable } from '@nestjs/common';

import { LRUCache } from 'lru-cache';
import { referenceTo } from '#fhir-mapping';
import type { Clinician } from '../../../auth/actor.js';
import type { Assignment, StaffDirectory } from '../../../directory/staff-directory.js';
import { WorkRunner } from '../../../record/work-runner.js';
import type { Stored } from '../../../record/store/stored.js';
import { Writer } from '../../writing/writer.js';
import { Failure, Forbidden } from '../../../platform/failure.js';
import { hsaKeyOf } from '../../../directory/hsa-key.js';
import { placeholdersFor } from './placeholders.js';

/** Enters a clinician, their care unit and their care provider in the directory on first use. */
@Injectable()
export class Staff implements StaffDirectory {
  private readonly known = new LRUCache<string, Promise<Assignment>>({ max: 5000, ttl: 60_000 });

  constructor(
    private readonly runner: WorkRunner,
    private readonly writer: Writer,
  ) {}

  assignmentOf(clinician: Clinician): Promise<Assignment> {
    const name = `${clinician.careProvider}\0${clinician.careUnit}\0${clinician.hsaId}`;
    let assignment = this.known.get(name);
    if (!assignment) {
      this.known.set(name, (assignment = this.findOrEnter(clinician)));
      assignment.catch(() => this.known.delete(name));
    }
    return assignment;
  }

  private async findOrEnter(clinician: Clinician): Promise<Assignment> {
    const { careProvider, careUnit, hsaId } = clinician;
    const keys = [
      hsaKeyOf('Organization', careProvider),
      hsaKeyOf('Organization', careUnit),
      hsaKeyOf('Practitioner', hsaId),
    ];
    const holders = await this.runner.read(clinician, ({ store }) => store.byKeys(keys));
    const found = keys.flatMap((key) => holders.get(key)?.[0] ?? []);
    const [, unit, practitioner] = (found.length === keys.length ? found : await this.enter(clinician)) as [
      Stored,
      Stored,
      Stored,
    ];
    return { practitioner: referenceTo(practitioner), careUnit: referenceTo(unit), careUnitId: unit.id };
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
