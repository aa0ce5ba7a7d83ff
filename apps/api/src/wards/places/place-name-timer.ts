import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import type { OnApplicationBootstrap } from '@nestjs/common';
import { systemOf } from '../../auth/actor.js';
import { readPlaceNames } from '../../directory/directory-names.js';
import type { NamedLocation } from '../../directory/place-names.js';
import { StayChanged } from '../../patients/patient.events.js';
import { named } from '../../patients/place.js';
import { ongoingAmong } from '../../patients/stay.js';
import type { OngoingStay } from '../../patients/stay.js';
import { Jobs } from '../../platform/jobs.js';
import { WorkRunner } from '../../record/work-runner.js';
import { PatientTasks } from '../monitoring/patient-tasks.js';
import { PlaceNameRepository } from './place-name.repository.js';

/**
 * A place's name changes when another place gets or loses the same one, and `vaka import wards` can cause that from
 * a process of its own. So a timer keeps the stays' names in step. It also names the stays of earlier releases.
 */
@Injectable()
export class PlaceNameTimer implements OnApplicationBootstrap {
  /** By care provider, the version of the directory that all its stays were last seen to agree with. */
  private readonly agreedVersions = new Map<string, number>();

  constructor(
    private readonly repository: PlaceNameRepository,
    private readonly runner: WorkRunner,
    private readonly patientTasks: PatientTasks,
    jobs: Jobs,
  ) {
    jobs.add({ name: 'Naming places', everyMs: 2000, run: () => this.renameAll() });
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.renameAll();
  }

  private async renameAll(): Promise<void> {
    for (const { careProvider, version } of await this.repository.directoryVersions()) {
      if (this.agreedVersions.get(careProvider) === version) continue;
      // A round skips a patient who is locked, so only one that finds nothing to do proves that all are named.
      if ((await this.rename(careProvider)) === 0) this.agreedVersions.set(careProvider, version);
    }
  }

  /** Gives the number of stays that had an outdated name. */
  private async rename(careProvider: string): Promise<number> {
    const [names, stays] = await this.runner.read(systemOf(careProvider), (work) =>
      Promise.all([readPlaceNames(work.store), this.repository.ongoingStays(work)]),
    );
    const outdated = new Map(
      stays.filter(({ stay }) => isOutdated(stay, names)).map(({ patientId, stay }) => [patientId, stay]),
    );
    await this.patientTasks.forEachLockedPatient(
      [...outdated.keys()].map((patientId) => ({ careProvider, patientId })),
      { action: 'update', resource: 'board' },
      async (work, { patient }) => {
        const stay = ongoingAmong(patient.stays);
        // A stay that has changed meanwhile has been named from a later directory.
        if (!stay || !isDeepStrictEqual(stay, outdated.get(patient.patientId))) return;
        const renamed = { ...stay, place: named(stay.place, names) };
        await this.repository.save(work, renamed);
        const after = patient.stays.map((each) => (each === stay ? renamed : each));
        await work.publish(new StayChanged({ ...patient, stays: after }, patient.stays));
      },
    );
    return outdated.size;
  }
}

const isOutdated = ({ place }: OngoingStay, names: Map<string, NamedLocation>): boolean =>
  !isDeepStrictEqual(place.name, named(place, names).name);
