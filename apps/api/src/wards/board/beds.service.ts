import { Injectable } from '@nestjs/common';
import type { Location } from 'fhir/r4.js';
import { hasCode, idIn, shownNameOf } from '#fhir-mapping';
import type { Clinician } from '../../auth/actor.js';
import { readPlaceNames } from '../../directory/directory-names.js';
import { careUnitOf, locationsBelow, permitLocations } from '../../directory/locations.js';
import { StaffDirectory } from '../../directory/staff-directory.js';
import { PatientRepository } from '../../patients/patient.repository.js';
import type { Stored } from '../../record/store/stored.js';
import { WorkRunner } from '../../record/work-runner.js';
import { placeLabelsOf } from './place-labels.js';
import type { Bed } from './shift.dto.js';

/** Whoever moves a patient to another unit's ward must see which beds are free there, but not who has the others. */
@Injectable()
export class BedsService {
  constructor(
    private readonly runner: WorkRunner,
    private readonly staff: StaffDirectory,
    private readonly patients: PatientRepository,
  ) {}

  async list(clinician: Clinician, wardId: string): Promise<Bed[]> {
    const { careUnitId } = await this.staff.assignmentOf(clinician);
    return this.runner.read(clinician, async (work) => {
      await permitLocations([wardId], work);
      const ward = (await work.store.byId<Location>('Location', wardId)) as Stored<Location>;
      const wardUnitId = await careUnitOf(work.store, ward);
      const below = await locationsBelow(work.store, [wardId], wardUnitId ?? careUnitId);
      const stays = await this.patients.staysInBeds(
        work,
        below.map(({ id }) => id),
      );
      const shown = wardUnitId === careUnitId ? stays : [];
      work.audit({ action: 'search', resource: `wards/${wardId}/beds` }, shown);

      const names = await readPlaceNames(work.store);
      const parentIds = new Set(below.map(({ resource }) => idIn(resource.partOf)));
      const rooms = below.filter(({ resource }) => hasCode(resource.physicalType, 'ro'));
      return below
        .filter(({ id, resource }) => hasCode(resource.physicalType, 'bd') || !parentIds.has(id))
        .map(({ id, resource }) => ({
          id,
          name: shownNameOf(resource) ?? id,
          room: shownNameOf(rooms.find((room) => room.id === idIn(resource.partOf))?.resource ?? {}) ?? null,
          place: placeLabelsOf(names.get(id) ?? { ward: null, room: null, bed: shownNameOf(resource) ?? id }),
          taken: stays.some(({ bedId }) => bedId === id),
          encounterIds: shown.filter(({ bedId }) => bedId === id).map(({ encounterId }) => encounterId),
        }));
    });
  }
}
