import { Injectable } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { MonitoringService } from '../wards/monitoring/monitoring.service.js';
import { mostUrgent, rankOf } from '../wards/rules/risk-state.js';
import type { Facts } from '../wards/rules/standing.js';
import { AlertComposer } from './alert-composer.js';
import { AlertRepository } from './alert.repository.js';
import type { SentAlert } from './alert.repository.js';
import { Audience } from './audience.js';
import { saysTheSame } from './news.js';
import { Outbox } from './outbox.js';
import { isSameAddress, recipientsAt } from './recipients.js';

/** Tells the first rung of a set that is overdue at medium or high risk. It runs under the patient's lock. */
@Injectable()
export class RemindersService {
  constructor(
    private readonly alerts: AlertRepository,
    private readonly audience: Audience,
    private readonly composer: AlertComposer,
    private readonly outbox: Outbox,
    private readonly monitoring: MonitoringService,
    private readonly clock: Clock,
  ) {}

  /** For the timer: once for each due time. */
  async remind(work: UnitOfWork, facts: Facts): Promise<void> {
    const dueAt = this.urgentlyDueAt(facts);
    if (dueAt !== undefined && (await this.alerts.claimReminder(work, facts.patient.patientId, dueAt)))
      await this.post(work, facts, dueAt);
  }

  /** Replaces the reminders that are still to be sent, if they no longer say what is so, or to the right ward. */
  async update(work: UnitOfWork, facts: Facts, pending: SentAlert[]): Promise<void> {
    const dueAt = this.urgentlyDueAt(facts);
    const current = pending.filter((alert) => alert.dueAt === dueAt);
    await this.alerts.giveUp(
      work,
      pending.filter((alert) => !current.includes(alert)),
    );
    if (dueAt !== undefined && current.length > 0) await this.post(work, facts, dueAt, current);
  }

  private async post(work: UnitOfWork, facts: Facts, dueAt: number, pending?: SentAlert[]): Promise<void> {
    const careUnit = await this.audience.careUnitOf(work, facts);
    const content = this.composer.reminder(await this.audience.seenFrom(careUnit, work, facts));
    let recipients = recipientsAt(this.audience.ladderOf(careUnit), [0]);
    if (pending) {
      const isSameRung = pending.every((alert) => recipients.some((each) => isSameAddress(each, alert)));
      if (isSameRung && pending.every(({ data }) => saysTheSame(data, content.data))) return;
      if (isSameRung) recipients = pending;
      await this.alerts.giveUp(work, pending);
    }
    const messages = recipients.map((to) => ({ to, content }));
    await this.outbox.post(work, facts.patient.patientId, messages, dueAt);
  }

  private urgentlyDueAt(facts: Facts): number | undefined {
    const { dueAt = Infinity, urgency } = this.monitoring.standingOf(facts);
    const isUrgent = rankOf(mostUrgent(urgency, facts.escalation?.urgency ?? urgency)) >= rankOf('medium');
    return isUrgent && dueAt <= this.clock.now() ? dueAt : undefined;
  }
}
