import { Injectable } from '@nestjs/common';
import type { PatientHistory } from '../patients/patient-history.js';
import { Clock } from '../platform/clock.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import type { Escalation } from '../wards/escalations/escalation.dto.js';
import { EscalationRecorder } from '../wards/escalations/escalation.recorder.js';
import { MonitoringService } from '../wards/monitoring/monitoring.service.js';
import { intoPast } from '../wards/rules/clock-correction.js';
import { responseOf } from '../wards/rules/response.js';
import type { Facts } from '../wards/rules/standing.js';
import { AlertComposer, locationIdOf } from './alert-composer.js';
import { AlertRepository } from './alert.repository.js';
import { Audience, noLadder } from './audience.js';
import { CallRepository } from './call.repository.js';
import { firstStep, nextLookAt, nextStep, withNewWait, withTimesCorrected } from './ladder.js';
import type { Call, Situation } from './ladder.js';
import { Outbox } from './outbox.js';
import { isSameAddress, recipientsAt } from './recipients.js';

/** Calls for help while an escalation is unanswered. Everything here runs under the patient's lock. */
@Injectable()
export class CallsService {
  constructor(
    private readonly alerts: AlertRepository,
    private readonly calls: CallRepository,
    private readonly audience: Audience,
    private readonly composer: AlertComposer,
    private readonly outbox: Outbox,
    private readonly escalations: EscalationRecorder,
    private readonly monitoring: MonitoringService,
    private readonly clock: Clock,
  ) {}

  /** For the timer: goes up the ladder if it is time, and tells the board once someone has been reached. */
  async advance(work: UnitOfWork, facts: Facts): Promise<void> {
    const { patient, escalation } = facts;
    if (escalation?.status !== 'open') {
      await this.calls.end(work, patient.recordIds);
      return;
    }
    const call = await this.callFor(work, escalation);
    // The last rung is called again without a change to the patient, so only the call may show that the clock was ahead.
    if (call && Math.max(call.beganAt, call.calledAt) > this.clock.now())
      return this.correctTimes(work, patient);
    const careUnit = await this.audience.careUnitOf(work, facts, call);
    const after =
      call && this.isOnLadderOf(careUnit, call)
        ? await this.goOn(work, facts, escalation, call)
        : await this.begin(work, facts, escalation);
    if (after !== facts) await this.monitoring.publish(work, after, 'escalation');
  }

  /** Calls the first rung, and each that the urgency reaches. Gives the facts with the rung that was called. */
  async begin(work: UnitOfWork, facts: Facts, escalation: Escalation): Promise<Facts> {
    const earlier = await this.callFor(work, escalation);
    const careUnit = await this.audience.careUnitOf(work, facts, earlier);
    const situation = this.situationOf(escalation, careUnit);
    const isNewLadder = earlier && !this.isOnLadderOf(careUnit, earlier);
    const { call, rungs } = firstStep(
      { escalationId: escalation.id, careUnit, locationId: locationIdOf(facts) },
      situation,
      isNewLadder ? undefined : earlier,
    );

    const recipients = recipientsAt(situation.ladder, rungs);
    const calledBefore = isNewLadder ? await this.alerts.lastCalls(work, [escalation.id]) : [];
    const seen = await this.audience.seenFrom(careUnit, work, { ...facts, escalation });
    const messages = recipients.map((to) => {
      const cause = calledBefore.some((other) => isSameAddress(to, other)) ? 'move' : 'alarm';
      return { to, content: this.composer.call(seen, cause) };
    });
    await this.alerts.giveUpEarlier(work, escalation.id, recipients);
    await this.outbox.post(work, escalation.patientId, messages);
    await this.calls.save(work, escalation.patientId, call, nextLookAt(call, false, situation.ladder), false);
    return this.tellWard(work, facts, escalation, call, true);
  }

  /** Another care unit's ladder is called from its start. */
  async followMove(work: UnitOfWork, facts: Facts, escalation: Escalation): Promise<void> {
    const call = await this.callFor(work, escalation);
    if (!call) return;
    const [careUnit, locationId] = [await this.audience.careUnitOf(work, facts, call), locationIdOf(facts)];
    if (!this.isOnLadderOf(careUnit, call)) {
      const after = await this.begin(work, facts, escalation);
      if (after !== facts) await this.monitoring.publish(work, after, 'escalation');
    } else if (careUnit !== call.careUnit || locationId !== call.locationId) {
      await this.calls.amend(work, escalation.patientId, { ...call, careUnit, locationId });
    }
  }

  /** The wait follows the corrected urgency, and a rung that it reaches for the first time is called. */
  async followCorrection(work: UnitOfWork, facts: Facts, escalation: Escalation): Promise<void> {
    const before = await this.callFor(work, escalation);
    if (!before) return;
    const situation = this.situationOf(escalation, before.careUnit);
    const called = await this.alerts.lastCalls(work, [escalation.id]);
    const due = recipientsAt(situation.ladder, firstStep(before, situation).rungs);
    if (due.every((to) => called.some((other) => isSameAddress(to, other))))
      await this.calls.amend(work, escalation.patientId, withNewWait(before, situation));
    else await this.begin(work, facts, escalation);
  }

  /** After the clock has been set back: moves the patient's call and alerts out of the future, in their order. */
  async correctTimes(work: UnitOfWork, { recordIds }: PatientHistory): Promise<void> {
    for (const escalation of await this.alerts.escalationsOf(work, recordIds)) {
      const call = await this.callFor(work, escalation);
      const alerts = await this.alerts.ofEscalations(work, [escalation.id]);
      const times = [
        ...alerts.map(({ createdAt }) => createdAt),
        ...(call ? [call.beganAt, call.calledAt] : []),
      ];
      const corrected = intoPast(times, this.clock.now());
      for (const { id, createdAt } of alerts)
        if (corrected(createdAt) !== createdAt)
          await this.alerts.setCreatedAt(work, id, corrected(createdAt));
      if (call) await this.calls.amend(work, escalation.patientId, withTimesCorrected(call, corrected));
    }
  }

  private async goOn(work: UnitOfWork, facts: Facts, escalation: Escalation, stored: Call): Promise<Facts> {
    const situation = this.situationOf(escalation, stored.careUnit);
    const { ladder } = situation;
    const sent = await this.alerts.callsSince(work, escalation.id, stored.beganAt);
    // By address, since one message serves every rung that has it.
    const toRung = recipientsAt(ladder, [stored.rung]).map((to) =>
      sent.filter((alert) => isSameAddress(alert, to) && alert.createdAt >= stored.calledAt),
    );
    const isRungReached = toRung.flat().some(({ status }) => status === 'delivered');
    const isRefused = ladder !== noLadder && toRung.every((all) => all.at(-1)?.status === 'failed');
    const before = { ...stored, isRefused };

    const step = nextStep(before, isRungReached, situation);
    const call = step?.call ?? before;
    if (step) {
      const recipients = recipientsAt(ladder, step.rungs);
      const seen = await this.audience.seenFrom(call.careUnit, work, { ...facts, escalation });
      const content = this.composer.call(seen, 'unanswered');
      const messages = recipients.map((to) => ({ to, content }));
      await this.alerts.giveUpRetrying(work, escalation.id, recipients);
      await this.outbox.post(work, escalation.patientId, messages);
    }
    const isReached = sent.some(({ status }) => status === 'delivered');
    const wakesAt = nextLookAt(call, isRungReached && !step, ladder);
    await this.calls.save(work, escalation.patientId, call, wakesAt, isReached);
    return this.tellWard(work, facts, escalation, call, isReached ? undefined : escalation.undelivered);
  }

  /** The escalation says how far the call has come, so that a board need not look at the alerts. */
  private async tellWard(
    work: UnitOfWork,
    facts: Facts,
    escalation: Escalation,
    call: Call,
    undelivered: boolean | undefined,
  ): Promise<Facts> {
    const ladder = this.audience.ladderOf(call.careUnit);
    const rung = ladder === noLadder ? undefined : ladder.rungs[call.rung]?.name;
    const isLastRung = (rung !== undefined && call.rung === ladder.rungs.length - 1) || undefined;
    const isNews =
      undelivered !== escalation.undelivered ||
      rung !== escalation.rung ||
      isLastRung !== escalation.isLastRung;
    return isNews
      ? this.escalations.amend(work, facts, { ...escalation, undelivered, rung, isLastRung })
      : facts;
  }

  /** A call stays under the Patient of its escalation, which may since have been merged into another. */
  private async callFor(work: UnitOfWork, { id, patientId }: Escalation): Promise<Call | undefined> {
    const call = await this.calls.findLocked(work, patientId);
    return call?.escalationId === id ? call : undefined;
  }

  private isOnLadderOf(careUnit: string | undefined, call: Call): boolean {
    return this.audience.ladderOf(careUnit) === this.audience.ladderOf(call.careUnit);
  }

  private situationOf(escalation: Escalation, careUnit: string | undefined): Situation {
    return {
      ladder: this.audience.ladderOf(careUnit),
      urgency: escalation.urgency,
      acknowledgeWithinMinutes: responseOf(escalation, this.monitoring.rules).acknowledgeWithinMinutes,
      now: this.clock.now(),
    };
  }
}
