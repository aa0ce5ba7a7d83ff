import { Inject, Injectable } from '@nestjs/common';
import type { AuditEntry } from '../audit/audit-record.js';
import { afterClockSetBack } from '../platform/after-clock-set-back.js';
import { Clock } from '../platform/clock.js';
import { Jobs } from '../platform/jobs.js';
import { PatientTasks } from '../wards/monitoring/patient-tasks.js';
import { CallsService } from './calls.service.js';
import { longestPauseMs } from './courier.js';
import { alertRoutes } from './outbox.js';
import { OutboxRepository } from './outbox.repository.js';
import { RemindersService } from './reminders.service.js';
import type { AlertRoutes } from './routes-file.js';

const alerting: AuditEntry = { action: 'alert', resource: 'alerts' };
const everyMs = 500;

/** Every replica runs these. Each is a job of its own, so that a long round of one never delays a call. */
@Injectable()
export class AlertTimers {
  constructor(
    @Inject(alertRoutes) routes: AlertRoutes | undefined,
    private readonly clock: Clock,
    outbox: OutboxRepository,
    calls: CallsService,
    reminders: RemindersService,
    patientTasks: PatientTasks,
    jobs: Jobs,
  ) {
    if (!routes) return;
    const advance = calls.advance.bind(calls);
    const remind = reminders.remind.bind(reminders);
    jobs.add({
      name: 'Calling the next rung',
      everyMs,
      whenStuck: 'cannot-climb',
      run: async () =>
        patientTasks.forEachLockedPatient(
          await outbox.patientsToCallFor(this.clock.date()),
          alerting,
          advance,
        ),
    });
    jobs.add({
      name: 'Telling the board who was reached',
      everyMs,
      run: async () =>
        patientTasks.forEachLockedPatient(await outbox.patientsJustReached(), alerting, advance),
    });
    jobs.add({
      name: 'Reminding of overdue sets',
      everyMs,
      whenStuck: 'cannot-send',
      run: async () =>
        patientTasks.forEachLockedPatient(
          await outbox.patientsToRemindOf(this.clock.date()),
          alerting,
          remind,
        ),
    });
    jobs.add({
      name: 'Giving up alerts that are no longer true',
      everyMs,
      run: () => outbox.giveUpOutdated(this.clock.date()),
    });
    jobs.add({
      name: 'Releasing alerts after the clock was set back',
      everyMs,
      run: afterClockSetBack(clock, () => outbox.releaseFromFuture(clock.date(), longestPauseMs)),
    });
  }
}
