import type { Batcher } from '../platform/database/batcher.js';
import type { Log } from '../platform/log.js';
import { Recurring } from '../platform/recurring.js';
import { messageOf } from '../platform/setup-error.js';
import { sendTimeoutMs } from './channels/channel.js';
import type { Channel } from './channels/channel.js';
import type { Attempt, Outcome, OutboxRepository } from './outbox.repository.js';

const mostUnderWay = 64;
/** A commit on this replica wakes the courier at once. The poll is for retries, and for what a dead replica left. */
const pollMs = 500;
/** Longer than any attempt can take. */
const leaseMs = sendTimeoutMs + 2000;
const longestPauseMs = 10_000;

/** Carries one channel's alerts out of the outbox. Each channel has its own, so a slow one delays no other. */
export class Courier {
  private readonly underWay = new Set<Promise<void>>();
  private readonly claiming: Recurring;
  private hasBacklog = false;

  constructor(
    private readonly name: string,
    private readonly channel: Channel,
    private readonly outbox: OutboxRepository,
    private readonly outcomes: Batcher<Outcome>,
    private readonly log: Log,
  ) {
    this.claiming = new Recurring(`Sending alerts through ${name}`, log, () => this.sendSome());
  }

  start(): void {
    this.claiming.start(pollMs);
  }

  wake(): void {
    this.claiming.wake();
  }

  async stop(): Promise<void> {
    await this.claiming.stop();
    await Promise.all(this.underWay);
    this.channel.close();
  }

  private async sendSome(): Promise<void> {
    const [room, now] = [mostUnderWay - this.underWay.size, Date.now()];
    const attempts =
      room > 0 ? await this.outbox.claim(this.name, room, new Date(now), new Date(now + leaseMs)) : [];
    this.hasBacklog = attempts.length === room;
    for (const attempt of attempts) {
      const sending = this.send(attempt).finally(() => {
        this.underWay.delete(sending);
        if (this.hasBacklog) this.wake();
      });
      this.underWay.add(sending);
    }
  }

  private async send({ attempts, ...message }: Attempt): Promise<void> {
    const error = await this.channel.send(message).then(() => null, messageOf);
    if (error !== null && attempts === 1)
      this.log.warn('An alert was not delivered, and will be tried again', {
        channel: this.name,
        alertId: message.id,
        cause: error,
      });
    const pauseMs = error === null ? 0 : Math.min(1000 * 2 ** (attempts - 1), longestPauseMs);
    // If the outcome cannot be stored, the alert is sent again when its lease ends, under the same id.
    await this.outcomes
      .add({ id: message.id, error, at: new Date(Date.now() + pauseMs) })
      .catch(() => undefined);
  }
}
