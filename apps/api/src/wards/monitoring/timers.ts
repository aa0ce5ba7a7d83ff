import { Injectable } from '@nestjs/common';
import type { AuditEntry } from '../../audit/audit-record.js';
import { Clock } from '../../platform/clock.js';
import { Jobs } from '../../platform/jobs.js';
import { EscalationRecorder } from '../escalations/escalation.recorder.js';
import { Sequencer } from '../events/sequencer.js';
import { climbed } from '../rules/escalation.js';
import { MonitoringService } from './monitoring.service.js';
import { PatientTasks } from './patient-tasks.js';
import { SystemRepository } from './system.repository.js';

const climbing: AuditEntry = { action: 'climb', resource: 'escalations' };

/** Acts on deadlines that have passed. Every replica runs it, and the patient's lock lets only one of them act. */
@Injectable()
export class Timers {
  constructor(
    private readonly system: SystemRepository,
    private readonly patientTasks: PatientTasks,
    private readonly monitoring: MonitoringService,
    private readonly escalations: EscalationRecorder,
    private readonly clock: Clock,
    sequencer: Sequencer,
    jobs: Jobs,
  ) {
    jobs.add({
      name: 'Climbing unanswered escalations',
      everyMs: 1000,
      whenStuck: 'cannot-climb',
      run: () => this.climbAll(),
    });
    jobs.add({
      name: 'Announcing overdue sets',
      everyMs: 2000,
      run: async () => {
        if (await system.announceOverdue(this.clock.date())) sequencer.wake();
      },
    });
  }

  private async climbAll(): Promise<void> {
    await this.patientTasks.forEachLockedPatient(
      await this.system.patientsPastDeadline(this.clock.date()),
      climbing,
      async (work, state) => {
        const higher = state.escalation && climbed(state.escalation, this.clock.now());
        if (!higher) return;
        const after = await this.escalations.record(work, state, higher);
        await this.monitoring.publish(work, after, 'escalation');
      },
    );
  }
}
