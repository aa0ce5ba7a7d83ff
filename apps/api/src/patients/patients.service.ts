import { Injectable } from '@nestjs/common';
import { notFound } from '../platform/failure.js';
import { isId } from '../platform/ids.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import type { PatientHistory } from './patient-history.js';
import { PersonChanged } from './patient.events.js';
import { PatientRepository } from './patient.repository.js';

@Injectable()
export class PatientsService {
  constructor(private readonly repository: PatientRepository) {}

  async read(work: ReadWork, patientId: string): Promise<PatientHistory> {
    const patient = await this.repository.historyOf(work, patientId);
    if (patient) return patient;
    work.audit({ action: 'read', resource: `Patient/${patientId.slice(0, 64)}`, outcome: 'not-found' });
    throw notFound('There is no such patient.');
  }

  /** Reads the patient, and keeps everyone else from changing their record until the work ends. */
  async lock(work: UnitOfWork, patientId: string): Promise<PatientHistory> {
    if (isId(patientId)) await work.lockPatient(patientId);
    let patient = await this.read(work, patientId);
    work.attempt.patients ??= [patientId];
    // A merged person's lock is the survivor's, and what was read without it may be out of date.
    for (
      let lockedId = patientId;
      patient.patientId !== lockedId;
      patient = await this.read(work, patientId)
    ) {
      lockedId = patient.patientId;
      await work.lockPatient(lockedId);
    }
    return patient;
  }

  /** A door calls this once it has stored a new version of the Patient. */
  async personChanged(work: UnitOfWork, patientId: string): Promise<void> {
    await work.publish(new PersonChanged(await this.lock(work, patientId)));
  }
}
