import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import type { AuditLog } from '../../audit/audit-log.js';
import type { Clinician } from '../../auth/actor.js';
import type { EventContent, NumberedEvent } from './event.repository.js';

const mostWaiting = 5000;

/** What one stream takes from the log of events. */
export interface View {
  /** An event must be for all of these. */
  audience: string[];
  /** What its deliveries are audited as. */
  resource: string;
  /** What the client is sent for each of these events, if anything. It is asked as they are sent, so a new block holds at once. */
  show(contents: EventContent[], now: string): Promise<(object | undefined)[]>;
}

/** One client's stream. Whatever goes wrong ends it, and the client resumes from its last id. */
export class EventStream {
  readonly body = new PassThrough();
  private readonly ended = new AbortController();
  private sending: Promise<void> = Promise.resolve();
  private waiting = 0;

  constructor(
    readonly clinician: Clinician,
    readonly view: View,
    private readonly expiresAt: number,
    /** The last event that the client has. */
    public cursor: number,
    private readonly auditLog: AuditLog,
  ) {
    this.body.once('close', () => this.ended.abort());
  }

  /** An id without data gives the client its place without being an event. */
  open(isReset: boolean): void {
    this.body.write(
      `retry: 2000\n${isReset ? frameOf(this.cursor, { type: 'reset' }) : `id: ${this.cursor}\n\n`}`,
    );
  }

  /** Queues events behind those that are being sent. A client too slow to keep up is let go. */
  offer(events: NumberedEvent[]): void {
    this.waiting += events.length;
    if (this.waiting > mostWaiting) return void this.body.destroy();
    this.inTurn(async () => {
      await this.send(events);
      this.waiting -= events.length;
    });
  }

  /** Sends the pages of what the client missed, before anything that is offered later. */
  catchUp(nextPage: () => Promise<NumberedEvent[]>): void {
    this.inTurn(async () => {
      for (let page = await nextPage(); page.length > 0 && this.isOpen(); page = await nextPage())
        await this.send(page);
    });
  }

  beat(): void {
    if (this.isOpen() && !this.body.writableNeedDrain) this.body.write(':\n\n');
  }

  end(): void {
    if (!this.ended.signal.aborted) this.body.end();
    this.ended.abort();
  }

  private inTurn(work: () => Promise<void>): void {
    this.sending = this.sending.then(work).catch(() => this.end());
  }

  private isOpen(): boolean {
    if (Date.now() >= this.expiresAt) this.end();
    return !this.ended.signal.aborted;
  }

  private async send(offered: NumberedEvent[]): Promise<void> {
    const events = offered.filter(({ sequence }) => sequence > this.cursor);
    if (events.length === 0 || !this.isOpen()) return;
    const now = new Date().toISOString();
    const toSend = await this.view.show(
      events.map(({ content }) => content),
      now,
    );
    const shown = events.flatMap(({ sequence, content }, index) => {
      const event = toSend[index];
      return event ? [{ patientId: content.patientId, frame: frameOf(sequence, event) }] : [];
    });
    if (shown.length > 0) {
      const patients = shown.map(({ patientId }) => patientId);
      await this.auditLog.record(this.clinician, { action: 'read', resource: this.view.resource, patients });
    }

    this.cursor = events.at(-1)?.sequence ?? this.cursor;
    if (shown.length > 0 && this.isOpen() && !this.body.write(shown.map(({ frame }) => frame).join('')))
      await once(this.body, 'drain', { signal: this.ended.signal });
  }
}

const frameOf = (id: number, event: object): string => `id: ${id}\ndata: ${JSON.stringify(event)}\n\n`;
