import { Injectable } from '@nestjs/common';
import type { Encounter, Location, Patient } from 'fhir/r4.js';
import { currentLocations, hasCode, idIn, isInpatient, isOngoing, isWard } from '#fhir-mapping';
import { locationsAbove } from '../directory/locations.js';
import type { WriteSession } from '../fhir/session.js';
import type { ResourceReader } from '../fhir/store/resource-reader.js';
import type { Stored } from '../fhir/store/stored.js';
import { Writer } from '../fhir/writing/writer.js';
import { newId } from '../platform/ids.js';
import { Settings } from '../platform/settings.js';
import { spanOf } from '../platform/time.js';
import { authorOf } from './author.js';
import { closed } from './rules/escalation.js';
import type { Stay, Watch } from './watch.js';
import { WatchRepository } from './watch.repository.js';
import { Watches } from './watches.js';

/** Keeps the board in step with what is written over FHIR: encounters, names and beds. */
@Injectable()
export class Stays {
  constructor(
    private readonly watches: Watches,
    private readonly settings: Settings,
    writer: Writer,
  ) {
    writer.onStored<Encounter>('Encounter', (encounter, _, session) => this.follow(encounter, session));
    writer.onStored<Patient>('Patient', async ({ id }, previous, session) => {
      if (previous) await this.refresh(id, session);
    });
    writer.onStored<Location>('Location', async ({ id }, previous, session) => {
      const rows = previous ? await new WatchRepository(session.own).rowsAt(id) : [];
      for (const patientId of rows.map((row) => row.patientId).sort()) await this.refresh(patientId, session);
    });
  }

  private async follow({ id, patientId, resource }: Stored<Encounter>, session: WriteSession): Promise<void> {
    if (!patientId || !isInpatient(resource)) return;
    let watch = await this.watches.open(session, patientId);
    const { stay, lastStay } = watch;
    if (!isOngoing(resource))
      return stay?.encounterId === id ? this.discharge(watch, stay, session) : undefined;

    if (!stay && lastStay?.encounterId === id) {
      new WatchRepository(session.own).save(
        { ...watch, startsAfter: lastStay.startsAfter },
        undefined,
        Date.now(),
      );
      watch = await this.watches.open(session, patientId);
    }
    const start = spanOf(resource.period?.start ?? '', this.settings.env.TIME_ZONE)?.start;
    watch.stay = {
      encounterId: id,
      since: Math.min(start ?? Infinity, Date.now()),
      isOnLeave: resource.status === 'onleave',
      ...(await placeOf(
        currentLocations(resource).flatMap((each) => idIn(each) ?? []),
        session.store,
      )),
    };
    this.watches.publish(session, watch, stay ? 'stay' : 'admission', stay?.locationIds);
  }

  /** No board would show the escalation any more. The next stay starts with no score and no plan. */
  private discharge(watch: Watch, { encounterId, locationIds }: Stay, session: WriteSession): void {
    if (watch.escalation)
      this.watches.escalate(
        session,
        watch,
        closed(watch.escalation, 'The stay ended', authorOf(session.actor), Date.now()),
      );
    const lastStay = { encounterId, startsAfter: watch.startsAfter };
    this.watches.publish(
      session,
      { ...watch, stay: undefined, lastStay, startsAfter: newId() },
      'discharge',
      locationIds,
    );
  }

  private async refresh(patientId: string, session: WriteSession): Promise<void> {
    const { stay } = await this.watches.open(session, patientId);
    const encounter = await session.store.byId<Encounter>('Encounter', stay?.encounterId);
    if (encounter) await this.follow(encounter, session);
  }
}

/** An encounter may list its ward, room and bed side by side, or two wards when a patient is lodged in another. */
async function placeOf(
  ids: string[],
  store: ResourceReader,
): Promise<Pick<Stay, 'locationIds' | 'ward' | 'bed'>> {
  const chains: Stored<Location>[][] = [];
  for (const location of await store.byIds<Location>(ids))
    chains.push(withinCareUnit([location, ...(await locationsAbove(store, location))]));
  const [deepest = []] = chains.sort((a, b) => b.length - a.length);

  const ward =
    deepest.find(({ resource }) => hasCode(resource.physicalType, 'wa')) ??
    deepest.findLast(({ resource }) => isWard(resource));
  return {
    locationIds: [...new Set(chains.flat().map(({ id }) => id))],
    ward: ward?.resource.name ?? null,
    bed: deepest[0] === ward ? null : (deepest[0]?.resource.name ?? null),
  };
}

/** A building that one unit manages must not show the patients of another unit's ward inside it. */
function withinCareUnit(chain: Stored<Location>[]): Stored<Location>[] {
  const units = chain.map(({ resource }) => idIn(resource.managingOrganization));
  const own = units.find((unit) => unit !== undefined);
  const foreign = units.findIndex((unit) => unit !== undefined && unit !== own);
  return foreign < 0 ? chain : chain.slice(0, units.lastIndexOf(own, foreign) + 1);
}
