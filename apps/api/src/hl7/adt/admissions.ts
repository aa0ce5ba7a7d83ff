import { Injectable } from '@nestjs/common';
import type { Encounter } from 'fhir/r4.js';
import { admissionOf, isOngoing, stringifyJson } from '#fhir-mapping';
import { Writer } from '../../fhir/writing/writer.js';
import { currentTime } from '../../platform/clock.js';
import { Settings } from '../../platform/settings.js';
import type { Stored } from '../../record/store/stored.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { messageFault } from '../fault.js';
import type { Hl7Message, Segment } from '../message.js';
import type { Sender } from '../senders.js';
import { Beds } from './beds.js';
import type { Destination } from './beds.js';
import { eventTimeOf, isOlder, timeIn } from './event-time.js';
import type { EventTime } from './event-time.js';
import { EventTimeRepository } from './event-time.repository.js';
import type { StayEvent } from './stay-events.js';
import { findStay, hasNumber, isOutpatient, visitNumberIn } from './visits.js';

/** One patient's part of a message about a stay. */
export interface StayNotice {
  message: Hl7Message;
  sender: Sender;
  event: StayEvent;
  pv1: Segment | undefined;
  destination: Destination | undefined;
  patientId: string;
  encounterIds: string[];
}

/** Applies an event to the stay that it names. */
@Injectable()
export class Admissions {
  private readonly zone: string;

  constructor(
    private readonly writer: Writer,
    private readonly beds: Beds,
    private readonly eventTimes: EventTimeRepository,
    settings: Settings,
  ) {
    this.zone = settings.env.TIME_ZONE;
  }

  async record(work: UnitOfWork, notice: StayNotice): Promise<void> {
    const { message, event, pv1 } = notice;
    const number = visitNumberIn(pv1, notice.sender);
    const stay = await findStay(work, notice.encounterIds, number);
    const isNamed = !!stay && !!number && hasNumber(stay.resource, number);
    // The end of a visit to the X-ray department must not discharge the patient from their ward.
    if (isOutpatient(pv1) && !isNamed) return;

    const { recordedAt, happenedAt } = eventTimeOf(message, this.zone);
    const time: EventTime = event.isUndoing ? { recordedAt } : { recordedAt, happenedAt };
    const isNew = message.event === 'A01' && !(stay && isOngoing(stay.resource));
    const latest = stay && ((await this.eventTimes.latestOf(work, stay.id)) ?? beginningOf(stay, message));
    // A readmission may be dated before the discharge that it follows, and must still reach the board.
    if (isOlder(isNew ? { recordedAt } : time, latest)) return;

    const resource = isNew
      ? this.admission(notice, happenedAt, isNamed ? stay.resource : undefined)
      : await this.changed(work, notice, happenedAt, stay?.resource);
    if (!resource) return;
    const identifier =
      number && !hasNumber(resource, number) ? [...(resource.identifier ?? []), number] : resource.identifier;
    const encounterId = await this.save(work, { ...resource, identifier }, isNew ? undefined : stay);
    await this.eventTimes.saveLatest(work, encounterId, time);
  }

  /** Undefined for the admission of a stay that has already been discharged. */
  private admission(
    { pv1, destination, patientId }: StayNotice,
    happenedAt: Date,
    named?: Encounter,
  ): Encounter | undefined {
    if (named?.status === 'finished' && happenedAt.getTime() < Date.parse(named.period?.end ?? ''))
      return undefined;
    if (!destination) return undefined;
    const { presence, careUnit = {} } = destination;
    const start = (timeIn(pv1, 44, this.zone) ?? happenedAt).toISOString();
    const subject = { reference: `Patient/${patientId}` };
    return { ...admissionOf(subject, presence.location, 'bd', careUnit, start), location: [presence] };
  }

  private async changed(
    work: UnitOfWork,
    notice: StayNotice,
    happenedAt: Date,
    stay?: Encounter,
  ): Promise<Encounter> {
    const { message, event, pv1 } = notice;
    if (!stay) throw messageFault('The patient has no such stay.', pv1?.at(19), 204);
    if (!isOngoing(stay) && !event.takesEnded) throw messageFault('The stay has ended.', pv1?.at(19), 204);
    const destination =
      notice.destination ?? (message.event === 'A12' ? await this.beds.formerPlaceIn(work, stay) : undefined);
    return event.apply(stay, { destination, endedAt: timeIn(pv1, 45, this.zone) ?? happenedAt });
  }

  private async save(work: UnitOfWork, resource: Encounter, previous?: Stored<Encounter>): Promise<string> {
    if (previous && stringifyJson(resource) === stringifyJson(previous.resource)) return previous.id;
    const [written] = await this.writer.write(work, [
      { type: 'Encounter', at: 'Encounter', id: previous?.id, resource },
    ]);
    return written?.stored.id ?? '';
  }
}

/** For a stay that began through another door. Its own admission may well be older than that. */
function beginningOf({ resource }: Stored<Encounter>, { event }: Hl7Message): EventTime | undefined {
  const minuteMs = 60_000;
  // Many senders state their times by the minute.
  const start = new Date(Math.floor(Date.parse(resource.period?.start ?? '') / minuteMs) * minuteMs);
  return event === 'A01' || start.getTime() > currentTime()
    ? undefined
    : { recordedAt: start, happenedAt: start };
}
