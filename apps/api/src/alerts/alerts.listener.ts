import { Inject, Injectable } from '@nestjs/common';
import { ClockSetBack } from '../patients/patient.events.js';
import { RecordEvents } from '../record/unit-of-work.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { EscalationChanged, StandingChanged } from '../wards/wards.events.js';
import { AlertRepository } from './alert.repository.js';
import { CallRepository } from './call.repository.js';
import { CallsService } from './calls.service.js';
import { endCauseOf } from './news.js';
import { NewsService } from './news.service.js';
import { alertRoutes } from './outbox.js';
import { RemindersService } from './reminders.service.js';
import type { AlertRoutes } from './routes-file.js';

/** Each change to a patient changes their messages in the same transaction, so the outbox holds only what is true. */
@Injectable()
export class AlertsListener {
  constructor(
    @Inject(alertRoutes) routes: AlertRoutes | undefined,
    private readonly alerts: AlertRepository,
    private readonly callRepository: CallRepository,
    private readonly calls: CallsService,
    private readonly news: NewsService,
    private readonly reminders: RemindersService,
    events: RecordEvents,
  ) {
    if (!routes) return;
    events.on(ClockSetBack, 'alerts', ({ patient }, work) => calls.correctTimes(work, patient));
    events.on(EscalationChanged, 'alerts', (event, work) => this.onEscalationChanged(event, work));
    events.on(StandingChanged, 'alerts', (event, work) => this.onStandingChanged(event, work));
  }

  private async onEscalationChanged(
    { escalation, step, facts }: EscalationChanged,
    work: UnitOfWork,
  ): Promise<void> {
    const { kind } = step;
    const isOpen = escalation.status === 'open';
    const escalated = { ...facts, escalation };
    if (isOpen && ['opened', 'reopened', 'raised', 'merged'].includes(kind))
      await this.calls.begin(work, facts, escalation);
    if (kind === 'merged') await this.news.takeOverCalls(work, escalated, step.at);
    if (kind === 'corrected') {
      if (isOpen) await this.calls.followCorrection(work, facts, escalation);
      await this.news.updateCalls(work, escalated, true);
    }
    const cause = endCauseOf(escalation, step);
    if (cause) await this.news.tellEnd(work, escalated, cause);
    if (kind === 'acknowledged' || kind === 'closed')
      await this.callRepository.end(work, [escalation.patientId]);
  }

  /** A new ladder is called first, so that someone who is on both gets one message. */
  private async onStandingChanged({ facts }: StandingChanged, work: UnitOfWork): Promise<void> {
    const { escalation, patient } = facts;
    if (escalation?.status === 'open') await this.calls.followMove(work, facts, escalation);
    if (escalation) await this.news.updateCalls(work, { ...facts, escalation });

    const pending = await this.alerts.pendingFor(work, patient.recordIds);
    const ofType = (wanted: string): typeof pending => pending.filter(({ type }) => type === wanted);
    await this.news.updateEnds(work, facts, ofType('escalation.answered'));
    await this.reminders.update(work, facts, ofType('set.overdue'));
  }
}
