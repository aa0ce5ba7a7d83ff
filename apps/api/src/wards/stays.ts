import { Injectable } from '@nestjs/common';
import type { Encounter, Location, Patient } from 'fhir/r4.js';
import { currentLocations, hasCode, idIn, isInpatient, isOngoing, isWard } from '#fhir-mapping';
import { locationsAbove } from '../directory/locations.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import type { ResourceReader } from '../record/store/resource-reader.js';
import type { Stored } from '../record/store/stored.js';
import { Writer } from '../fhir/writing/writer.js';
import { newId } from '../platform/ids.js';
import { Settings } from '../platform/settings.js';
import { spanOf } from '../platform/time.js';
import { RuleBook } from '../scoring/rule-book.js';
import { authorOf } from '../record/author.js';
import { EscalationRepository } from './escalations/escalation.repository.js';
import { closed, reopened } from './rules/escalation.js';
import type { Stay, Watch } from './watch.js';
import { WatchRepository } from './watch.repository.js';
import { Watches } from './watches.js';

/** A stay that begins within this of the last one's end goes on from it. */
const longestGapMs = 12 * 60 * 60_000;

/** Keeps the board in step with what is written over FHIR: encounters, names and beds. */
@Injectable()
export class Stays {
  constructor(
    private readonly watches: Watches,
    private readonly rules: RuleBook,
    private readonly settings: Settings,
    writer: Writer,
  ) {
    writer.onStored<Encounter>('Encounter', (encounter, _, work) => this.follow(encounter, work));
    writer.onStored<Patient>('Patient', async ({ id }, previous, work) => {
      const watch = previous && (await watches.open(work, id));
      if (watch?.stay) watches.publish(work, watch, 'stay');
    });
    writer.onStored<Location>('Location', async ({ id }, previous, work) => {
      const rows = previous ? await new WatchRepository(work.own).rowsAt(id) : [];
      for (const { patientId } of rows.sort((a, b) => a.patientId.localeCompare(b.patientId)))
        work.lockPatient(patientId);
      for (const encounter of await work.store.byIds<Encounter>(rows.map(({ encounterId }) => encounterId)))
        await this.follow(encounter, work);
    });
  }

  private async follow({ id, patientId, resource }: Stored<Encounter>, work: UnitOfWork): Promise<void> {
    if (!patientId || !isInpatient(resource)) return;
    const opened = await this.watches.open(work, patientId);
    const { stay } = opened;
    if (!isOngoing(resource)) {
      if (stay?.encounterId === id) this.discharge(opened, stay, resource, work);
      return;
    }

    const since = this.pastTime(resource.period?.start, 'start');
    const watch = stay?.encounterId === id ? opened : await this.admit(opened, id, since, work);
    const place = await placeOf(
      currentLocations(resource).flatMap((each) => idIn(each) ?? []),
      work.store,
    );
    watch.stay = { encounterId: id, since, isOnLeave: resource.status === 'onleave', ...place };
    this.watches.publish(work, watch, stay ? 'stay' : 'admission', stay);
  }

  /**
   * A transfer is often a discharge and an admission, and a discharge may be a slip, so a high score and its
   * escalation must outlive one. A plan must not: a nursing home's pause is no order for a hospital ward.
   */
  private async admit(watch: Watch, encounterId: string, since: number, work: UnitOfWork): Promise<Watch> {
    const last = watch.stay
      ? { encounterId: watch.stay.encounterId, endedAt: since, mark: newId() }
      : watch.lastStay;
    if (!last) return watch;
    const isResumed = last.encounterId === encounterId;
    const isContinued = isResumed || since - last.endedAt <= longestGapMs;

    const bounds = {
      setsFrom: isContinued ? watch.setsFrom : last.endedAt,
      plansAfter: isResumed ? watch.plansAfter : last.mark,
    };
    new WatchRepository(work.own).save({ ...watch, ...bounds, lastStay: undefined }, undefined, Date.now());
    const next = await this.watches.open(work, watch.patientId);
    const ended =
      isContinued &&
      !next.escalation &&
      (await new EscalationRepository(work.own).byId(watch.lastStay?.escalationId ?? ''));
    if (ended)
      this.watches.escalate(work, next, reopened(ended, authorOf(work.actor), this.rules.policy, Date.now()));
    return next;
  }

  /** No board would show the escalation any more, so it is closed. */
  private discharge(watch: Watch, stay: Stay, { period }: Encounter, work: UnitOfWork): void {
    const { escalation } = watch;
    if (escalation)
      this.watches.escalate(
        work,
        watch,
        closed(escalation, 'The stay ended', authorOf(work.actor), Date.now()),
      );
    const lastStay = {
      encounterId: stay.encounterId,
      endedAt: this.pastTime(period?.end, 'end'),
      mark: newId(),
      escalationId: escalation?.id,
    };
    this.watches.publish(work, { ...watch, stay: undefined, lastStay }, 'discharge', stay);
  }

  /** Now, for a time that is missing or yet to come. */
  private pastTime(time: string | undefined, edge: 'start' | 'end'): number {
    return Math.min(spanOf(time ?? '', this.settings.env.TIME_ZONE)?.[edge] ?? Infinity, Date.now());
  }
}

/** An encounter may list its ward, room and bed side by side, or two wards when a patient is lodged in another. */
async function placeOf(
  ids: string[],
  store: ResourceReader,
): Promise<Pick<Stay, 'locationIds' | 'careUnitIds' | 'ward' | 'bed'>> {
  const chains: Stored<Location>[][] = [];
  for (const location of await store.byIds<Location>(ids))
    chains.push(withinCareUnit([location, ...(await locationsAbove(store, location))]));
  const [deepest = []] = chains.sort((a, b) => b.length - a.length);

  const ward =
    deepest.find(({ resource }) => hasCode(resource.physicalType, 'wa')) ??
    deepest.findLast(({ resource }) => isWard(resource));
  return {
    locationIds: [...new Set(chains.flat().map(({ id }) => id))],
    careUnitIds: [
      ...new Set(chains.flat().flatMap(({ resource }) => idIn(resource.managingOrganization) ?? [])),
    ],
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
