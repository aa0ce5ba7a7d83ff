import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { Logger } from '@nestjs/common';
import type { Clinician } from '../../auth/actor.js';
import { currentTime } from '../../platform/clock.js';
import type { Problem } from '../../platform/health/problem.js';
import { frameOf } from './deliveries.js';
import type { Deliveries } from './deliveries.js';
import type { NumberedEvent } from './event.repository.js';
import type { View } from './view.js';

/** The most events that are read or sent at once. */
export const pageSize = 200;
const mostWaiting = 5000;
const logger = new Logger('EventStream');

export interface Listener {
  clinician: Clinician;
  view: View;
  expiresAt: number;
  response: ServerResponse;
}

/** One client's stream. Whatever goes wrong ends it, and the client resumes from its last id. */
export class EventStream {
  private readonly waiting: NumberedEvent[] = [];
  private isSending = false;

  constructor(
    readonly listener: Listener,
    /** The last event that the client has. */
    private cursor: number,
    private readonly deliveries: Deliveries,
  ) {}

  /** An id without data gives the client its place without being an event. */
  open(isReset: boolean): void {
    this.listener.response.write(
      `retry: 2000\n${isReset ? frameOf(this.cursor, { type: 'reset' }) : `id: ${this.cursor}\n\n`}`,
    );
  }

  /** Sends the pages of what the client missed. Call it before anything is offered. */
  catchUp(pageAfter: (cursor: number) => Promise<NumberedEvent[]>): void {
    void this.sendAll(pageAfter);
  }

  /** Queues events behind those that are being sent. A client too slow to keep up is let go. */
  offer(events: NumberedEvent[]): void {
    if (!this.isOpen()) return;
    this.waiting.push(...events);
    if (this.waiting.length > mostWaiting) this.listener.response.destroy();
    else if (!this.isSending) void this.sendAll();
  }

  /** The problems are named in the heartbeat's comment, which a client that does not know of them ignores. */
  beat(problems: Problem[]): void {
    const { clinician, response } = this.listener;
    const codes = new Set(
      problems
        .filter(({ careProviders }) => careProviders?.includes(clinician.careProvider) ?? true)
        .map(({ code }) => code),
    );
    const comment = codes.size > 0 ? ` problems ${[...codes].join(' ')}` : '';
    if (this.isOpen() && !response.writableNeedDrain) response.write(`:${comment}\n\n`);
  }

  end(): void {
    this.listener.response.end();
  }

  private isOpen(): boolean {
    const { expiresAt, response } = this.listener;
    if (currentTime() >= expiresAt) this.end();
    return !response.writableEnded && !response.destroyed;
  }

  /** Events that arrive meanwhile go out together, so a stream that has fallen behind costs less for each. */
  private async sendAll(missedAfter?: (cursor: number) => Promise<NumberedEvent[]>): Promise<void> {
    this.isSending = true;
    try {
      while (missedAfter && this.isOpen()) {
        const page = await missedAfter(this.cursor);
        await this.send(page);
        if (page.length < pageSize) break;
      }
      while (this.waiting.length > 0) await this.send(this.waiting.splice(0, pageSize));
    } catch (error) {
      logger.error('An event stream failed', { requestId: this.listener.clinician.requestId, error });
      this.end();
    }
    this.isSending = false;
  }

  private async send(offered: NumberedEvent[]): Promise<void> {
    const { clinician, view, response } = this.listener;
    const events = offered.filter(({ sequence }) => sequence > this.cursor);
    if (events.length === 0 || !this.isOpen()) return;
    const frames = await this.deliveries.prepare(clinician, view, events);
    this.cursor = events.at(-1)?.sequence ?? this.cursor;
    if (frames && this.isOpen() && !response.write(frames)) await once(response, 'drain');
  }
}
