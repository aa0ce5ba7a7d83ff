import { Injectable } from '@nestjs/common';
import { Any } from 'typeorm';
import { Clock } from '../platform/clock.js';
import type { UnitOfWork } from '../record/unit-of-work.js';
import { AlertCallEntity } from './alert-call.entity.js';
import type { Call } from './ladder.js';

/** How far up its ladder each patient's unanswered escalation has come. */
@Injectable()
export class CallRepository {
  constructor(private readonly clock: Clock) {}

  /** The row is locked, so that a refusal that wakes the call meanwhile is not overwritten. */
  async findLocked(work: UnitOfWork, patientId: string): Promise<Call | undefined> {
    const row = await work
      .repository(AlertCallEntity)
      .findOne({ where: { patientId }, lock: { mode: 'pessimistic_write' } });
    return row?.content;
  }

  async save(
    work: UnitOfWork,
    patientId: string,
    call: Call,
    wakesAt: number,
    isReached: boolean,
  ): Promise<void> {
    await work.repository(AlertCallEntity).upsert(
      {
        patientId,
        escalationId: call.escalationId,
        wakesAt: new Date(wakesAt),
        beganAt: new Date(call.beganAt),
        isReached,
        content: call,
      },
      ['patientId'],
    );
  }

  /** The call is woken at once, so that the timer works out when to look at it next. */
  async amend(work: UnitOfWork, patientId: string, call: Call): Promise<void> {
    await work
      .repository(AlertCallEntity)
      .update({ patientId }, { content: call, beganAt: new Date(call.beganAt), wakesAt: this.clock.date() });
  }

  async end(work: UnitOfWork, patientIds: string[]): Promise<void> {
    await work.repository(AlertCallEntity).delete({ patientId: Any(patientIds) });
  }
}
