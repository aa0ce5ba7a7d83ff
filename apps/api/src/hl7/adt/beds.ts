import { Injectable } from '@nestjs/common';
import type { Encounter, EncounterLocation, Location, Reference } from 'fhir/r4.js';
import { idIn, physicalType, presenceAt } from '#fhir-mapping';
import type { PhysicalType } from '#fhir-mapping';
import { locationsLockOf } from '../../directory/locations.js';
import { Writer } from '../../fhir/writing/writer.js';
import { placeOf } from '../../patients/place.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { messageFault } from '../fault.js';
import { bedIn } from '../identification.js';
import { Lookup } from '../lookup.js';
import type { FoundBed } from '../lookup.repository.js';
import type { Segment } from '../message.js';

/** Where a message puts a patient, as an Encounter says it. */
export interface Destination {
  presence: EncounterLocation;
  careUnit: Reference | undefined;
}

const longestName = 100;
const location = (id: string): Reference => ({ reference: `Location/${id}` });

@Injectable()
export class Beds {
  constructor(
    private readonly writer: Writer,
    private readonly lookup: Lookup,
  ) {}

  /** Creates a room or a bed that is named for the first time. Undefined when PV1-3 names no ward. */
  async destinationIn(work: UnitOfWork, pv1: Segment | undefined): Promise<Destination | undefined> {
    const named = bedIn(pv1);
    if (!named) return undefined;
    let found = await this.find(work, pv1);
    if (named.bed ? !found.bedId : named.room && !found.roomId) {
      // The limit is on the names of new places, since a stored one may have a longer name.
      const newNames = found.roomId ? [named.bed] : [named.room, named.bed];
      if (newNames.some((name) => name.length > longestName))
        throw messageFault(`The name of a room or a bed may have ${longestName} characters.`, pv1?.at(3));
      await work.transaction.lock([locationsLockOf(work.careProvider)]);
      // Another message may have created them while this one waited for the lock.
      found = await this.find(work, pv1);
      if (named.room && !found.bedId)
        found.roomId ??= await this.create(work, named.room, 'ro', found.wardId);
      if (named.bed) found.bedId ??= await this.create(work, named.bed, 'bd', found.roomId ?? found.wardId);
    }
    const { wardId, roomId, bedId, ward } = found;
    const presence = presenceAt(location(bedId ?? roomId ?? wardId), bedId ? 'bd' : roomId ? 'ro' : 'wa');
    return { presence, careUnit: ward.managingOrganization };
  }

  /** Where the patient was before the last move. */
  async formerPlaceIn({ store }: UnitOfWork, encounter: Encounter): Promise<Destination | undefined> {
    const last = encounter.location?.findLast(({ status }) => status === 'completed');
    if (!last) return undefined;
    const [careUnitId] = (await placeOf([idIn(last.location) ?? ''], store)).careUnitIds;
    const careUnit = careUnitId ? { reference: `Organization/${careUnitId}` } : encounter.serviceProvider;
    return { presence: { ...last, status: 'active' }, careUnit };
  }

  private async find(work: UnitOfWork, pv1: Segment | undefined): Promise<FoundBed> {
    const found = await this.lookup.findBed(work, pv1);
    if (!found) throw messageFault('No ward has this identifier, name or alias.', pv1?.at(3), 204);
    return found;
  }

  private async create(
    work: UnitOfWork,
    name: string,
    type: PhysicalType,
    parentId: string,
  ): Promise<string> {
    const resource: Location = {
      resourceType: 'Location',
      name,
      physicalType: physicalType(type),
      partOf: location(parentId),
    };
    const [written] = await this.writer.write(work, [{ type: 'Location', at: 'Location', resource }]);
    return written?.stored.id ?? '';
  }
}
