import { Injectable } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import { notFound } from '../platform/failure.js';
import { isId } from '../platform/ids.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import type { PatientHistory } from './patient-history.js';
import { ClockSetBack, PersonChanged } from './patient.events.js';
import { PatientRepository } from './patient.repository.js';

@Injectable()
export class PatientsService {
  constructor(
    private readonly repository: PatientRepository,
    private readonly clock: Clock,
  ) {}

  async read(work: ReadWork, patientId: string): Promise<PatientHistory> {
    const patient = await this.repository.historyOf(work, patientId);
    if (patient) return patient;
    work.audit({ action: 'read', resource: `Patient/${patientId.slice(0, 64)}`, outcome: 'not-found' });
    throw notFound('There is no such patient.');
  }

  /** Reads the patient, and keeps everyone else from changing their record until the work ends. */
  async lock(work: UnitOfWork, patientId: string): Promise<PatientHistory> {
    let lockedId = patientId;
    let patient = await this.lockAndRead(work, lockedId, patientId);
    work.attempt.patients ??= [patientId];
    // The lock of a merged Patient is the survivor's, and what was read without it may be out of date.
    while (patient.patientId !== lockedId) {
      lockedId = patient.patientId;
      patient = await this.lockAndRead(work, lockedId, patientId);
    }
    if ((patient.changedAt ?? -Infinity) <= this.clock.now()) return patient;
    // The lock gives the order of arrival, so nothing that is stored already may count as later than this work.
    await work.publish(new ClockSetBack(patient));
    return this.read(work, patientId);
  }

  /** A door calls this once it has stored a new version of the Patient. */
  async personChanged(work: UnitOfWork, patientId: string): Promise<void> {
    await work.publish(new PersonChanged(await this.lock(work, patientId)));
  }

  /** The two share a round trip. PostgreSQL runs them in the order sent, so the read starts once the lock is held. */
  private async lockAndRead(work: UnitOfWork, lockedId: string, patientId: string): Promise<PatientHistory> {
    const [, patient] = await Promise.all([
      isId(lockedId) ? work.lockPatient(lockedId) : undefined,
      this.read(work, patientId),
    ]);
    return patient;
  }
}
