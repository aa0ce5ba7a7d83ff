import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { badRequest, unprocessable } from '../platform/failure.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { SetRepository } from '../vitals/set.repository.js';
import type { AssessmentResult } from './assessment.dto.js';

const digestOf = (...parts: unknown[]): string =>
  createHash('sha256').update(JSON.stringify(parts)).digest('base64');

type Optional = 'escalation' | 'warnings';
type Kept = Omit<AssessmentResult, Optional> & Partial<Pick<AssessmentResult, Optional>>;

/** Keeps the reply to each request that has an Idempotency-Key, so that a retry records nothing twice. */
@Injectable()
export class Receipts {
  constructor(private readonly sets: SetRepository) {}

  /** `request` is whatever tells this request from another that is sent under the same key. */
  async once(
    work: UnitOfWork,
    idempotencyKey: string | undefined,
    request: unknown[],
    record: () => Promise<AssessmentResult>,
  ): Promise<AssessmentResult> {
    if (idempotencyKey === undefined) return record();
    if (!/^.{1,255}$/.test(idempotencyKey)) throw badRequest('Idempotency-Key must be 1 to 255 characters.');
    // A key is its user's own, so two devices that count from 1 do not meet.
    const [key, digest] = [digestOf(work.actor.subject, idempotencyKey), digestOf(...request)];
    await work.transaction.lock([`receipt ${key}`]);
    const [receipt] = await work.query<{ digest: string; reply: Kept }>(
      ({ bind, accessCondition }) =>
        `SELECT digest, reply FROM assessment_receipt r WHERE key = ${bind(key)} AND ${accessCondition('r')}`,
    );
    if (!receipt) {
      const reply = await record();
      // The rest of the reply is the set, which is stored already and never changes. What is empty is left out too.
      const { id, response, dueAt, escalation, withheld, warnings } = reply;
      const kept = {
        id,
        response,
        dueAt,
        withheld,
        ...(escalation && { escalation }),
        ...(warnings.length > 0 && { warnings }),
      };
      await work.insert('assessment_receipt', { key, digest, reply: JSON.stringify(kept) });
      return reply;
    }
    if (receipt.digest !== digest)
      throw unprocessable([
        { code: 'idempotency-key-reused', message: 'This Idempotency-Key was used for another assessment.' },
      ]);
    const { response, dueAt, escalation = null, withheld, warnings = [], ...ofSet } = receipt.reply;
    const set = { ...(await this.sets.byId(work, ofSet.id)), ...ofSet, invalidated: null };
    const reply = { ...set, response, dueAt, escalation, withheld, warnings };
    work.audit({ action: 'read', resource: `assessments/${reply.id}`, detail: 'A repeated request' }, [
      reply,
    ]);
    return reply;
  }
}
