import { randomUUID } from 'node:crypto';
import { Injectable, Logger } from '@nestjs/common';
import { AuditLog } from '../audit/audit-log.js';
import type { AuditEntry } from '../audit/audit-record.js';
import type { Integration } from '../auth/actor.js';
import { Failure, Forbidden } from '../platform/failure.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { WorkRunner } from '../record/work-runner.js';
import { acknowledgementsOf } from './acknowledgement.js';
import { digestOf } from './digest.js';
import { messageFault, Refusal, rejection } from './fault.js';
import { Hl7Handlers } from './handlers.js';
import { checkHeader } from './header.js';
import { Hl7Message } from './message.js';
import { Hl7ReceiptRepository } from './receipt.repository.js';
import { RefusedRepository } from './refused/refused.repository.js';
import { AlreadyRecorded, RepeatedRefusals } from './repeated-refusals.js';
import { senderNamed } from './senders.js';
import type { Peer, Sender } from './senders.js';

/** A message, from its bytes to its acknowledgement. */
@Injectable()
export class Intake {
  private readonly logger = new Logger(Intake.name);
  private readonly repeats = new RepeatedRefusals();

  constructor(
    private readonly handlers: Hl7Handlers,
    private readonly runner: WorkRunner,
    private readonly receipts: Hl7ReceiptRepository,
    private readonly refused: RefusedRepository,
    private readonly auditLog: AuditLog,
  ) {}

  /** Never throws. `senders` are those that the peer may speak as. */
  async answer(bytes: Buffer, senders: Sender[], peer: Peer): Promise<Buffer[]> {
    let message: Hl7Message | undefined;
    let sender: Sender | undefined;
    try {
      message = Hl7Message.parse(bytes);
      // To answer an acknowledgement could go on for ever.
      if (message.type === 'ACK') return [];
      sender = senderNamed(senders, message.header.text(3), message.header.text(4));
      if (!sender)
        throw rejection('This sender is not listed for this address or certificate.', 'MSH-3', 204);
      await this.take(message, sender);
      return acknowledgementsOf(message);
    } catch (error) {
      if (error instanceof AlreadyRecorded) return acknowledgementsOf(message, this.refusalFor(error.cause));
      const refusal = this.refusalFor(error);
      if (!message || !sender)
        this.logger.warn('An HL7 message came from no listed sender', { address: peer.address });
      else if (!isOutage(error))
        await this.refused
          .keep(bytes, message, sender, refusal)
          .catch((cause: unknown) =>
            this.logger.error('A refused HL7 message could not be kept', { error: cause }),
          );
      return acknowledgementsOf(message, refusal);
    }
  }

  /** Resolves once the message is committed. `alongside` is done in the same transaction. */
  async take(
    message: Hl7Message,
    sender: Sender,
    alongside?: (work: UnitOfWork) => Promise<void>,
  ): Promise<void> {
    checkHeader(message);
    const handler = this.handlers.of(message.type);
    if (!handler) throw rejection('Only ADT and ORU messages are taken.', 'MSH-9', 200);

    const actor = (await handler.actorFor?.(message, sender)) ?? actorOf(sender);
    const attempt: AuditEntry = {
      action: 'create',
      resource: `hl7/${message.type}^${message.event.slice(0, 3)}`,
    };
    const isRepeatSafe = handler.isRepeatSafe?.(message, sender);
    // A replay is somebody's own request, and is always recorded.
    const isStreamed = isRepeatSafe && !alongside;
    const handle = async (work: UnitOfWork): Promise<void> => {
      if (isRepeatSafe || (await this.claimReceipt(work, digestOf(message, sender))))
        await handler.handle(message, sender, work).catch((error: unknown) => {
          throw isStreamed ? this.repeats.marked(message, sender, error) : error;
        });
      await alongside?.(work);
    };
    try {
      await this.runner.write(actor, attempt, handle);
    } catch (error) {
      if (isStreamed) this.repeats.remember(message, sender, error);
      // The runner leaves it to the door to record a refusal for lack of rights.
      if (error instanceof Forbidden) {
        const { patients, faults } = error;
        await this.auditLog.record(actor, {
          ...attempt,
          action: 'access',
          outcome: 'denied',
          patients,
          detail: faults[0]?.message,
        });
      }
      throw error;
    }
  }

  /** False for a resend. A message that was refused before leaves that list, unless it is refused again. */
  private async claimReceipt(work: UnitOfWork, digest: Buffer): Promise<boolean> {
    const [isNew] = await Promise.all([
      this.receipts.insertIfNew(work, digest),
      this.refused.removeByDigest(work, digest),
    ]);
    return isNew;
  }

  private refusalFor(error: unknown): Refusal {
    if (error instanceof Refusal) return error;
    if (error instanceof Failure && error.status < 500) {
      const causes = error.faults.slice(0, 3).map(({ message }) => message);
      return messageFault(causes.join(' ').slice(0, 500), undefined, error.status === 409 ? 205 : 102);
    }
    if (isOutage(error))
      return rejection('The service is unavailable for the moment. Send the message again.');
    this.logger.error('An HL7 message failed', { error });
    return rejection('An internal error occurred. The server log has the details.');
  }
}

const isOutage = (error: unknown): boolean => error instanceof Failure && error.status === 503;

export const actorOf = ({ application, facility, careProvider }: Sender): Integration => ({
  role: 'integration',
  subject: `hl7:${application}@${facility}`,
  name: `${application} ${facility}`.trim(),
  careProvider,
  requestId: randomUUID(),
});
