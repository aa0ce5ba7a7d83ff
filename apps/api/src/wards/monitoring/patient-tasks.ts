import { Injectable } from '@nestjs/common';
import type { AuditEntry } from '../../audit/audit-record.js';
import { systemOf } from '../../auth/actor.js';
import { PatientsService } from '../../patients/patients.service.js';
import { sqlStateOf } from '../../platform/database/errors.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { WorkRunner } from '../../record/work-runner.js';
import { MonitoringService } from './monitoring.service.js';
import type { MonitoringState } from './monitoring.service.js';
import type { PatientAtProvider } from './system.repository.js';
import { isDamage, UnreadableRecords } from './unreadable-records.js';

const lockNotAvailable = '55P03';
/** Fewer than the pool has connections, so that a long run never keeps a nurse waiting. */
const atOnce = 4;

/** Runs a job's task for each of its patients: as Vaka itself, under the patient's lock and in a transaction of its own. */
@Injectable()
export class PatientTasks {
  constructor(
    private readonly runner: WorkRunner,
    private readonly patients: PatientsService,
    private readonly monitoring: MonitoringService,
    private readonly unreadable: UnreadableRecords,
  ) {}

  /**
   * A fault with one patient does not stop the others. It fails the job afterwards, unless it comes from damage to
   * their own record. A patient whom someone else has locked is left for the next run.
   */
  async forEachLockedPatient(
    patients: PatientAtProvider[],
    attempt: AuditEntry,
    task: (work: UnitOfWork, state: MonitoringState) => Promise<void>,
  ): Promise<void> {
    const waiting = patients.values();
    const faults: unknown[] = [];
    const worker = async (): Promise<void> => {
      for (const { careProvider, patientId } of waiting) {
        try {
          await this.runner.write(systemOf(careProvider), attempt, async (work) => {
            await work.transaction.limitLockWait(20);
            await task(work, await this.monitoring.load(work, await this.patients.lock(work, patientId)));
          });
        } catch (error) {
          if (sqlStateOf(error) === lockNotAvailable) continue;
          if (isDamage(error)) this.unreadable.report(patientId, error);
          else faults.push(error);
        }
      }
    };
    await Promise.all(Array.from({ length: atOnce }, worker));
    if (faults.length > 0) throw faults[0];
  }
}
