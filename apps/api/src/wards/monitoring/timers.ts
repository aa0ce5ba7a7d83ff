import { Injectable } from '@nestjs/common';
import type { OnApplicationBootstrap } from '@nestjs/common';
import type { AuditEntry } from '../../audit/audit-record.js';
import { systemOf } from '../../auth/actor.js';
import { PatientsService } from '../../patients/patients.service.js';

import { Clock } from '../../platform/clock.js';
import { Jobs } from '../../platform/jobs.js';
import { WorkRunner } from '../../record/work-runner.js';
import { EscalationRecorder } from '../escalations/escalation.recorder.js';
import { Sequencer } from '../events/sequencer.js';
import { climbed } from '../rules/escalation.js';
import { MonitoringService } from './monitoring.service.js';
import { Rounds } from './rounds.js';
import { SystemRepository } from './system.repository.js';

const climbing: AuditEntry = { action: 'climb', resource: 'escalations' };

/** Notices what did not happen. Every replica runs it; the deadlines are in the database, and a lock decides. */
@Injectable()
export class Timers implements OnApplicationBootstrap {
  constructor(
    private readonly system: SystemRepository,
    private readonly runner: WorkRunner,
    private readonly rounds: Rounds,
    private readonly patients: PatientsService,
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

  async onApplicationBootstrap(): Promise<void> {
    await this.rebuildOutdatedRows();
  }

  /** After an upgrade or a change of policy, every row is worked out again before any board is served. */
  private async rebuildOutdatedRows(): Promise<void> {
    for (const { careProvider, patientId } of await this.system.admittedUnderOtherRules(
      this.monitoring.rulesDigest,
    ))
      await this.runner.write(
        systemOf(careProvider),
        { action: 'update', resource: 'board' },
        async (work) => {
          // Release 0.1.0 left the escalation of a patient who had died open, and this closes it.
          await this.patients.personChanged(work, patientId);
        },
      );
  }

  private async climbAll(): Promise<void> {
    await this.rounds.visit(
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
