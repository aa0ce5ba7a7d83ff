import { Injectable } from '@nestjs/common';
import type { UnitOfWork } from '../record/unit-of-work.js';
import type { Facts } from '../wards/rules/standing.js';
import { AlertComposer } from './alert-composer.js';
import type { Content, EscalatedFacts } from './alert-composer.js';
import type { CallCause, EndCause } from './alert-message.js';
import { AlertRepository } from './alert.repository.js';
import type { SentAlert } from './alert.repository.js';
import { Audience } from './audience.js';
import { CallRepository } from './call.repository.js';
import { hasMoved, saysTheSame } from './news.js';
import { Outbox } from './outbox.js';
import type { Message } from './outbox.js';
import { isSameAddress, offLadder, recipientsAt } from './recipients.js';

/** Keeps those who have been called up to date. Everything here runs under the patient's lock. */
@Injectable()
export class NewsService {
  constructor(
    private readonly alerts: AlertRepository,
    private readonly calls: CallRepository,
    private readonly audience: Audience,
    private readonly composer: AlertComposer,
    private readonly outbox: Outbox,
  ) {}

  /** Tells them of a move, and of other values after a correction. A call that is yet to arrive gets any change. */
  async updateCalls(work: UnitOfWork, facts: EscalatedFacts, isCorrected = false): Promise<void> {
    const calls = await this.alerts.lastCalls(work, [facts.escalation.id]);
    await this.follow(work, facts, calls, (seen, { data, status }) => {
      // A message from 0.2.0 has no cause.
      const again = this.composer.call(seen, (data.cause as CallCause | undefined) ?? 'alarm');
      if (hasMoved(data, again.data)) return this.composer.call(seen, 'move');
      if (status === 'pending' && !isCorrected) return saysTheSame(data, again.data) ? undefined : again;
      if (!isCorrected) return undefined;

      // They have been told of an acknowledgement already, so it is not what makes a correction news.
      const escalation = { ...seen.escalation, status: data.acknowledged ? 'acknowledged' : 'open' } as const;
      const asTold = this.composer.call({ ...seen, escalation }, again.data.cause as CallCause);
      return saysTheSame(data, asTold.data) ? undefined : this.composer.call(seen, 'correction');
    });
  }

  /** Those who were called for an escalation that a merge has closed follow the one that goes on. */
  async takeOverCalls(work: UnitOfWork, facts: EscalatedFacts, mergedAt: string): Promise<void> {
    const { id } = facts.escalation;
    const closedIds = (await this.alerts.escalationsOf(work, facts.patient.recordIds))
      .filter(({ closedAt }) => closedAt === mergedAt)
      .map((closed) => closed.id);
    const own = await this.alerts.lastCalls(work, [id]);
    const theirs = await this.alerts.lastCalls(work, closedIds);
    const untold = theirs.filter((call) => !own.some((other) => isSameAddress(call, other)));
    await this.follow(work, facts, untold, (seen, { data }) => {
      const moved = this.composer.call(seen, 'move');
      return hasMoved(data, moved.data) ? moved : this.composer.call(seen, 'correction');
    });
  }

  /** Each hears of the end once. But whoever is on the way after an acknowledgement must hear of a false alarm too. */
  async tellEnd(work: UnitOfWork, facts: EscalatedFacts, cause: EndCause): Promise<void> {
    const calls = await this.alerts.lastCalls(work, [facts.escalation.id]);
    const waiting = calls.filter(({ isAnswered }) => !isAnswered || cause === 'entered-in-error');
    await this.follow(work, facts, waiting, (seen, { data }) => this.composer.answer(seen, cause, data));
  }

  /** Replaces the notices of an end that are still to be sent, if they no longer say what is so. */
  async updateEnds(work: UnitOfWork, facts: Facts, pending: SentAlert[]): Promise<void> {
    for (const notice of pending) {
      const escalation = await this.alerts.escalationOf(work, notice);
      // The outbox gives up the notice of an escalation that is unanswered again.
      if (!escalation || escalation.status === 'open') continue;
      await this.follow(work, { ...facts, escalation }, [notice], (seen, { data }) => {
        const cause = (data.cause as EndCause | undefined) ?? 'closure';
        const again = this.composer.answer(seen, cause, data);
        return saysTheSame(data, again.data) ? undefined : again;
      });
    }
  }

  /** Follows each earlier message with the one that `next` gives, if any, to the same address. */
  private async follow(
    work: UnitOfWork,
    facts: EscalatedFacts,
    earlier: SentAlert[],
    next: (seen: EscalatedFacts, earlier: SentAlert) => Content | undefined,
  ): Promise<void> {
    if (earlier.length === 0) return;
    const { id, patientId } = facts.escalation;
    const careUnit = await this.audience.careUnitOf(
      work,
      facts,
      await this.calls.findLocked(work, patientId),
    );
    const onLadder = recipientsAt(this.audience.ladderOf(careUnit));
    const seenHere = await this.audience.seenFrom(careUnit, work, facts);
    let seenElsewhere: EscalatedFacts | undefined;

    const messages: Message[] = [];
    for (const alert of earlier.filter(({ channel }) => this.audience.hasChannel(channel))) {
      const isHere = onLadder.some((each) => isSameAddress(each, alert));
      // Someone on a ladder that the patient has left gets only what no block covers.
      const seen = isHere
        ? seenHere
        : (seenElsewhere ??= await this.audience.seenFrom(undefined, work, facts));
      const content = next(seen, alert);
      if (content) messages.push({ to: { ...alert, rung: isHere ? alert.rung : offLadder }, content });
    }
    await this.alerts.giveUpEarlier(
      work,
      id,
      messages.map(({ to }) => to),
    );
    await this.outbox.post(work, patientId, messages);
  }
}
