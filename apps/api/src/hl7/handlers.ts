import { Injectable } from '@nestjs/common';
import type { Actor } from '../auth/actor.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import type { Hl7Message } from './message.js';
import type { Sender } from './senders.js';

export type { Sender };

export interface Hl7Handler {
  /** It audits what it does. It may be run again after a rollback, so it must change nothing but the database. */
  handle(message: Hl7Message, sender: Sender, work: UnitOfWork): Promise<void>;
  /** Who acts, if not the sender. This runs before the transaction. */
  actorFor?(message: Hl7Message, sender: Sender): Promise<Actor | undefined>;
  /** Whether handling it twice does no harm, so that no record is needed to know a resend. */
  isRepeatSafe?(message: Hl7Message, sender: Sender): boolean;
}

/** What is done with each type of message, such as ADT. */
@Injectable()
export class Hl7Handlers {
  private readonly handlers = new Map<string, Hl7Handler>();

  on(type: string, handler: Hl7Handler): void {
    this.handlers.set(type, handler);
  }

  of(type: string): Hl7Handler | undefined {
    return this.handlers.get(type);
  }
}
