import { Injectable } from '@nestjs/common';
import type { Encounter, Organization } from 'fhir/r4.js';
import { isInpatient } from '#fhir-mapping';
import { hsaIdOf } from '../directory/locations.js';
import { Clock } from '../platform/clock.js';
import { conflict } from '../platform/failure.js';
import { Settings } from '../platform/settings.js';
import { spanOf } from '../platform/time.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import type { PatientHistory } from './patient-history.js';
import { StayChanged } from './patient.events.js';
import { PatientRepository } from './patient.repository.js';
import { PatientsService } from './patients.service.js';
import { placeOf } from './place.js';
import { inOrder, movesAfter } from './stay.js';
import type { Stay } from './stay.js';

export const secondStay = 'The patient already has an ongoing inpatient encounter.';

/** What a door knows of an inpatient encounter. */
export interface StayReport {
  encounterId: string;
  patientId: string;
  careUnit: string | null;
  status: 'present' | 'on-leave' | 'ended';
  /** ISO dates or times. */
  start?: string;
  end?: string;
  /** Where the patient is, and where they have been before in this stay. */
  locationIds: string[];
  pastLocationIds: string[];
}

@Injectable()
export class StaysService {
  constructor(
    private readonly patients: PatientsService,
    private readonly repository: PatientRepository,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  /** Admits, moves or discharges, or undoes any of those, by comparing the report with what was known. */
  async recordStay(work: UnitOfWork, report: StayReport): Promise<void> {
    const patient = await this.patients.lock(work, report.patientId);
    const known = patient.stays.find(({ encounterId }) => encounterId === report.encounterId);
    const now = this.clock.now();
    const since = this.pastTime(report.start, 'start', now) ?? known?.since ?? now;

    if (report.status === 'ended') {
      // An encounter that was never ongoing has put nobody on a board.
      if (!known) return;
      const at = this.pastTime(report.end, 'end', now) ?? known.end?.at ?? now;
      const end = { at, recordedAt: known.end?.recordedAt ?? now };
      return this.save(work, patient, report, { ...known, since, place: undefined, end });
    }

    // The store refuses a second stay under one Patient, but not under another that is merged with it.
    const ongoing = patient.stays.find((other) => other !== known && other.place);
    if (ongoing) throw conflict(await whyNoSecondStay(ongoing, work), 'already-admitted');
    const place = await placeOf(report.locationIds, work.store);
    return this.save(work, patient, report, {
      encounterId: report.encounterId,
      since,
      isOnLeave: report.status === 'on-leave',
      moves: known ? movesAfter(known, place, report.pastLocationIds, now) : [],
      place,
    });
  }

  private async save(
    work: UnitOfWork,
    patient: PatientHistory,
    report: StayReport,
    stay: Stay,
  ): Promise<void> {
    const others = patient.stays.filter(({ encounterId }) => encounterId !== stay.encounterId);
    const place =
      stay.place ?? patient.stays.find(({ encounterId }) => encounterId === stay.encounterId)?.place;
    const units = await work.store.byIds<Organization>(place?.careUnitIds ?? []);
    const wardUnits = units.flatMap(({ resource }) => hsaIdOf(resource) ?? []);
    await this.repository.saveStay(work, report.patientId, stay, report.careUnit, wardUnits);
    await work.publish(new StayChanged({ ...patient, stays: inOrder([...others, stay]) }, patient.stays));
  }

  /** Undefined for a time that is missing or yet to come. */
  private pastTime(text: string | undefined, edge: 'start' | 'end', now: number): number | undefined {
    const time = spanOf(text ?? '', this.settings.env.TIME_ZONE)?.[edge];
    return time !== undefined && time <= now ? time : undefined;
  }
}

async function whyNoSecondStay({ encounterId }: Stay, { store }: UnitOfWork): Promise<string> {
  const first = await store.byId<Encounter>('Encounter', encounterId);
  return first && !first.withheldBy && !isInpatient(first.resource)
    ? `The patient is on a board by ${first.path}, of class ${first.resource.class.code ?? 'unknown'}. End it, or take it off its ward, first.`
    : secondStay;
}
