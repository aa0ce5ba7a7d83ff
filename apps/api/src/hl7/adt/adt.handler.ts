import { Injectable } from '@nestjs/common';
import { locationsLockOf } from '../../directory/locations.js';
import { Settings } from '../../platform/settings.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { messageFault } from '../fault.js';
import { Hl7Handlers } from '../handlers.js';
import type { Hl7Handler } from '../handlers.js';
import type { Hl7Message } from '../message.js';
import type { Sender } from '../senders.js';
import { Admissions } from './admissions.js';
import { Beds } from './beds.js';
import type { Destination } from './beds.js';
import { eventTimeOf } from './event-time.js';
import { groupsIn } from './groups.js';
import type { PatientGroup } from './groups.js';
import { People } from './people.js';
import { stayEvents } from './stay-events.js';
import type { StayEvent } from './stay-events.js';
import { isOutpatient } from './visits.js';

/** These may name a person whom Vaka does not know yet. */
const registeringEvents = ['A01', 'A08', 'A28', 'A31'];
const isHandled = ({ event }: Hl7Message): boolean =>
  event === 'A40' || registeringEvents.includes(event) || stayEvents.has(event);

@Injectable()
export class AdtHandler implements Hl7Handler {
  constructor(
    private readonly people: People,
    private readonly beds: Beds,
    private readonly admissions: Admissions,
    private readonly settings: Settings,
    handlers: Hl7Handlers,
  ) {
    handlers.on('ADT', this);
  }

  isRepeatSafe(message: Hl7Message): boolean {
    return !!message.event && !isHandled(message);
  }

  async handle(message: Hl7Message, sender: Sender, work: UnitOfWork): Promise<void> {
    if (!message.event) throw messageFault('The message names no event.', 'MSH-9', 101);
    if (!isHandled(message)) return;
    const groups = groupsIn(message, sender);
    const { recordedAt } = eventTimeOf(message, this.settings.env.TIME_ZONE);
    if (message.event === 'A40')
      for (const group of groups) await this.people.merge(work, group, sender, recordedAt);
    else await this.record(work, message, sender, groups, recordedAt);
    if (work.entries.length === 0)
      work.audit({ ...work.attempt, action: 'read', detail: 'Nothing was changed' });
  }

  private async record(
    work: UnitOfWork,
    message: Hl7Message,
    sender: Sender,
    groups: PatientGroup[],
    recordedAt: Date,
  ): Promise<void> {
    const event = stayEvents.get(message.event);
    const destinations = event ? await this.destinationsOf(work, groups, event) : [];
    for (const [index, group] of groups.entries()) {
      const { pid, pv1, identifiers } = group;
      const known = await this.people.find(work, identifiers);
      if (!known && !registeringEvents.includes(message.event)) {
        if (isOutpatient(pv1)) continue;
        throw messageFault('No patient has this identifier.', pid.at(3), 204);
      }
      const patientId = await this.people.save(work, known, group, recordedAt);
      if (!event) continue;
      const [destination, encounterIds] = [destinations[index], known?.encounterIds ?? []];
      await this.admissions.record(work, {
        message,
        sender,
        event,
        pv1,
        destination,
        patientId,
        encounterIds,
      });
    }
  }

  /** Locations are locked before patients, as in the writer, so that two messages do not wait for each other. */
  private async destinationsOf(
    work: UnitOfWork,
    groups: PatientGroup[],
    { place }: StayEvent,
  ): Promise<(Destination | undefined)[]> {
    const destinations: (Destination | undefined)[] = [];
    for (const { pv1 } of groups) {
      const isRead = !!place && !isOutpatient(pv1);
      const destination = isRead ? await this.beds.destinationIn(work, pv1) : undefined;
      if (isRead && !destination && place === 'required')
        throw messageFault('The message names no ward.', pv1?.at(3) ?? 'PV1-3', 101);
      destinations.push(destination);
    }
    await work.transaction.lockShared(locationsLockOf(work.careProvider));
    return destinations;
  }
}
