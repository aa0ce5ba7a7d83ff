import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from '@nestjs/common';
import pLimit from 'p-limit';
import type { Clock } from '../platform/clock.js';
import type { Batcher } from '../platform/database/batcher.js';
import type { Job } from '../platform/job.js';
import type { Jobs } from '../platform/jobs.js';
import { messageOf } from '../platform/setup-error.js';
import type { Channel } from './channels/channel.js';
import { Refusal } from './channels/transport.js';
import type { Attempt, Outcome, OutboxRepository } from './outbox.repository.js';

/** A send counts against `mostAtOnce` only this long, so that slow ones do not keep the others waiting. */
const slowAfterMs = 1000;
const [mostAtOnce, mostUnderWay] = [64, 1000];
/** A commit on this replica wakes the courier at once. The poll is for retries, and for what a dead replica left. */
const pollMs = 500;
/** An attempt may take minutes, so its claim is short and is renewed. A replica that dies stops renewing. */
const [leaseMs, renewEveryMs] = [9000, 2000];
/** No lease is longer, and no pause between attempts unless the receiver asks for it. */
export const longestPauseMs = 10_000;
/** The most of a `Retry-After` that is followed. */
const longestRetryAfterMs = 10 * 60_000;
/** What is still under way this long into a shutdown is left to another replica, or to the next start. */
const shutdownGraceMs = 8000;
/** The couriers take turns, so that a locked outbox cannot tie up a connection for each channel. */
const inTurn = pLimit(2);

interface Sending {
  startedAt: number;
  withdrawal: AbortController;
  done: Promise<void>;
}

/** Carries one channel's alerts out of the outbox. Each channel has its own, so a slow one delays no other. */
export class Courier {
  private readonly logger = new Logger(Courier.name);
  /** By the alert's id. */
  private readonly underWay = new Map<string, Sending>();
  private readonly awaitingReceiver = new Set<string>();
  private readonly claiming: Job;
  private renewal: Promise<unknown> = Promise.resolve();
  private hasBacklog = false;

  constructor(
    private readonly name: string,
    private readonly channel: Channel,
    private readonly outbox: OutboxRepository,
    private readonly outcomes: Batcher<Outcome>,
    private readonly clock: Clock,
    jobs: Jobs,
  ) {
    this.claiming = jobs.add({
      name: `Sending alerts through ${name}`,
      everyMs: pollMs,
      run: () => inTurn(() => this.sendSome()),
      whenStuck: 'cannot-send',
      finish: () => this.finishSending(),
    });
    jobs.add({
      name: `Keeping the alerts under way through ${name}`,
      everyMs: renewEveryMs,
      run: () => (this.renewal = this.renew()),
      stopsLast: true,
    });
  }

  wake(): void {
    this.claiming.wake();
  }

  private after(ms: number): Date {
    return new Date(this.clock.now() + ms);
  }

  private async finishSending(): Promise<void> {
    const allDone = Promise.all([...this.underWay.values()].map(({ done }) => done));
    await Promise.race([allDone, sleep(shutdownGraceMs, undefined, { ref: false })]);
    this.channel.close();
    await allDone;
  }

  private async sendSome(): Promise<void> {
    const recent = [...this.underWay.values()].filter(
      ({ startedAt }) => performance.now() - startedAt < slowAfterMs,
    );
    const most = Math.min(mostAtOnce - recent.length, mostUnderWay - this.underWay.size);
    const [from, until, ownIds] = [this.clock.date(), this.after(leaseMs), [...this.underWay.keys()]];
    const attempts = most > 0 ? await this.outbox.claim(this.name, most, from, until, ownIds) : [];
    this.hasBacklog = attempts.length >= most;
    for (const attempt of attempts) {
      const withdrawal = new AbortController();
      const done = this.send(attempt, withdrawal.signal).finally(() => {
        this.underWay.delete(attempt.id);
        if (this.hasBacklog) this.wake();
      });
      this.underWay.set(attempt.id, { startedAt: performance.now(), withdrawal, done });
    }
  }

  /** A mail server that is slow to greet must not be handed a message that has become outdated meanwhile. */
  private async renew(): Promise<void> {
    if (this.awaitingReceiver.size === 0) return;
    const givenUp = await this.outbox.renew([...this.awaitingReceiver], this.after(leaseMs));
    for (const id of givenUp)
      this.underWay.get(id)?.withdrawal.abort(new Error('It was outdated before the receiver had answered'));
  }

  private async send({ attempts, ...message }: Attempt, withdrawal: AbortSignal): Promise<void> {
    const { id } = message;
    let outcome: Outcome;
    this.awaitingReceiver.add(id);
    try {
      await this.channel.send(message, withdrawal);
      outcome = { id, error: null, isFinal: false, at: this.clock.date() };
    } catch (failure) {
      outcome = outcomeOfFailure(id, attempts, failure, this.clock.now());
      const fields = { channel: this.name, alertId: id, cause: messageOf(failure) };
      if (outcome.isFinal) this.logger.warn('An alert was refused, and will not be tried again', fields);
      else if (attempts === 1 && !withdrawal.aborted)
        this.logger.warn('An alert was not delivered, and will be tried again', fields);
    }
    this.awaitingReceiver.delete(id);
    // A renewal that lands after the outcome would overwrite the time of the next attempt.
    await this.renewal.catch(() => undefined);
    // If the outcome cannot be stored, the alert is sent again when its lease ends, under the same id.
    await this.outcomes.add(outcome).catch(() => undefined);
  }
}

function outcomeOfFailure(id: string, attempts: number, failure: unknown, now: number): Outcome {
  const { isFinal = false, retryAfterMs = 0 } = failure instanceof Refusal ? failure.terms : {};
  const pauseMs = Math.max(
    Math.min(1000 * 2 ** (attempts - 1), longestPauseMs),
    Math.min(retryAfterMs, longestRetryAfterMs),
  );
  return { id, error: messageOf(failure), isFinal, at: new Date(now + pauseMs) };
}
