import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { badRequest, unprocessable } from '../platform/failure.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { SetRepository } from '../vitals/set.repository.js';
import type { VitalSet } from '../vitals/vital-set.js';
import type { KeptReply } from './assessment-receipt.entity.js';
import type { AssessmentResult } from './assessment.dto.js';
import { ReceiptRepository } from './receipt.repository.js';

const digestOf = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('base64');

/** Keeps the reply to each request that has an Idempotency-Key, so that a retry records nothing twice. */
@Injectable()
export class Receipts {
  constructor(
    private readonly repository: ReceiptRepository,
    private readonly sets: SetRepository,
  ) {}

  /** `request` is whatever tells this request from another that is sent under the same key. */
  async once(
    work: UnitOfWork,
    idempotencyKey: string | undefined,
    request: unknown[],
    record: () => Promise<AssessmentResult>,
  ): Promise<AssessmentResult> {
    if (idempotencyKey === undefined) return record();
    if (!/^.{1,255}$/.test(idempotencyKey)) throw badRequest('Idempotency-Key must be 1 to 255 characters.');
    // The user is part of the key, since two devices may both count their keys from 1.
    const [key, digest] = [digestOf(work.actor.subject, idempotencyKey), digestOf(...request)];
    const receipt = await this.repository.lockAndFind(work, key);
    if (!receipt) {
      const reply = await record();
      await this.repository.insert(work, { key, digest, reply: keptOf(reply) });
      return reply;
    }
    if (receipt.digest !== digest)
      throw unprocessable([
        { code: 'idempotency-key-reused', message: 'This Idempotency-Key was used for another assessment.' },
      ]);
    const reply = await this.replyFrom(work, receipt.reply);
    work.audit({ action: 'read', resource: `assessments/${reply.id}`, detail: 'A repeated request' }, [
      reply,
    ]);
    return reply;
  }

  /** The reply as it was first given, also if the set has been struck out since. */
  private async replyFrom(work: UnitOfWork, kept: KeptReply): Promise<AssessmentResult> {
    const { response, dueAt, escalation = null, withheld, warnings = [], ...ofSet } = kept;
    const set = (await this.sets.byId(work, kept.id)) as VitalSet;
    // Earlier releases kept the whole set in the receipt.
    return { ...set, ...ofSet, invalidated: null, response, dueAt, escalation, withheld, warnings };
  }
}

function keptOf({ id, response, dueAt, escalation, withheld, warnings }: AssessmentResult): KeptReply {
  return {
    id,
    response,
    dueAt,
    withheld,
    ...(escalation && { escalation }),
    ...(warnings.length > 0 && { warnings }),
  };
}
