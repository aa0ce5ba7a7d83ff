import { Injectable } from '@nestjs/common';
import type { OnApplicationBootstrap } from '@nestjs/common';
import type { AuditEntry } from '../../audit/audit-record.js';
import { systemOf } from '../../auth/actor.js';
import { PatientsService } from '../../patients/patients.service.js';
import { Clock } from '../../platform/clock.js';
import { Jobs } from '../../platform/jobs.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { WorkRunner } from '../../record/work-runner.js';
import { unknownRowOf } from '../rules/unreadable.js';
import { MonitoringStateRepository, toBeRetried } from './monitoring-state.repository.js';
import { MonitoringService } from './monitoring.service.js';
import { SystemRepository } from './system.repository.js';
import type { PatientAtProvider } from './system.repository.js';
import { UnreadableRecords } from './unreadable-records.js';

const rebuilding: AuditEntry = { action: 'update', resource: 'board' };

/** Works out stored board rows again. One that cannot be is shown as unknown and due, and is tried every minute. */
@Injectable()
export class RowRebuilder implements OnApplicationBootstrap {
  constructor(
    private readonly system: SystemRepository,
    private readonly runner: WorkRunner,
    private readonly patients: PatientsService,
    private readonly monitoring: MonitoringService,
    private readonly states: MonitoringStateRepository,
    private readonly unreadable: UnreadableRecords,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    // The job leaves rows of other rules alone, or two releases would keep undoing each other during an upgrade.
    jobs.add({
      name: 'Rebuilding unreadable board rows',
      everyMs: 60_000,
      run: async () => this.rebuild(await system.admittedUnderRules(toBeRetried)),
    });
  }

  /** After an upgrade or a change of policy, every row is worked out again before any board is served. */
  async onApplicationBootstrap(): Promise<void> {
    await this.rebuild(await this.system.admittedUnderOtherRules(this.monitoring.rulesDigest));
  }

  private async rebuild(patients: PatientAtProvider[]): Promise<void> {
    for (const { careProvider, patientId } of patients) {
      const system = systemOf(careProvider);
      try {
        // This also closes the escalation of a patient who has died, which release 0.1.0 left open.
        await this.runner.write(system, rebuilding, (work) => this.patients.personChanged(work, patientId));
      } catch (error) {
        this.unreadable.report(patientId, error);
        await this.runner.write(system, rebuilding, (work) => this.showAsUnknown(work, patientId));
      }
    }
  }

  private async showAsUnknown(work: UnitOfWork, patientId: string): Promise<void> {
    await work.lockPatient(patientId);
    const last = await this.states.findLastRow(work, patientId);
    // Someone else may have worked the row out since the attempt failed.
    if (!last || last.rules === this.monitoring.rulesDigest) return;
    const { place } = last;
    const row = unknownRowOf(last.row, this.clock.now());
    const audience = [...place.locationIds, ...place.careUnitIds];
    const events = [{ audience, content: { type: 'stay', patientId, row } as const }];
    await this.states.save(work, { patientId, riskState: null, rules: toBeRetried, row, place, events });
  }
}
