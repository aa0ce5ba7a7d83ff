import { Injectable } from '@nestjs/common';
import { AuditLog } from '../audit/audit-log.js';
import type { AuditEntry } from '../audit/audit-record.js';
import { PatientFinder } from '../audit/patient-finder.js';
import type { Actor } from '../auth/actor.js';
import { Database } from '../platform/database/database.js';
import type { Transaction } from '../platform/database/transaction.js';
import { Failure, Forbidden } from '../platform/failure.js';
import { Settings } from '../platform/settings.js';
import { AccessPolicy } from './access-policy.js';
import { ReadWork, RecordEvents, UnitOfWork } from './unit-of-work.js';

/** Runs a request's work, and sees to it that nothing is answered before it is audited. */
@Injectable()
export class WorkRunner {
  constructor(
    private readonly database: Database,
    private readonly auditLog: AuditLog,
    private readonly patients: PatientFinder,
    private readonly events: RecordEvents,
    private readonly settings: Settings,
  ) {}

  /** For a request whose reads need not agree with each other. */
  read<A extends Actor, T>(actor: A, task: (work: ReadWork<A>) => Promise<T>): Promise<T> {
    return this.readOn('withConnection', actor, task);
  }

  /** As `read`, but every statement sees the database as it was at the first. */
  readSnapshot<A extends Actor, T>(actor: A, task: (work: ReadWork<A>) => Promise<T>): Promise<T> {
    return this.readOn('snapshot', actor, task);
  }

  /** One transaction, with its audit records. A refusal rolls it back and is recorded by itself. */
  async write<A extends Actor, T>(
    actor: A,
    attempt: AuditEntry,
    task: (work: UnitOfWork<A>) => Promise<T>,
  ): Promise<T> {
    const policy = await this.policyFor(actor);
    let work: UnitOfWork<A> | undefined;
    const audited = async (transaction: Transaction): Promise<T> => {
      work = new UnitOfWork(actor, transaction, policy, attempt, this.events);
      const result = await task(work);
      await this.auditLog.recordWithin(transaction, actor, work.entries);
      return result;
    };
    try {
      return await this.database.transaction(audited);
    } catch (error) {
      if (error instanceof Forbidden) {
        error.patients.push(...(work?.attempt.patients ?? []));
      } else if (work && error instanceof Failure && error.status < 500) {
        work.entries.length = 0;
        const outcome = error.status === 404 ? 'not-found' : 'invalid';
        work.audit({ ...work.attempt, outcome, detail: error.faults[0]?.message.slice(0, 300) });
        await this.record(actor, work.entries);
      }
      throw error;
    }
  }

  private async readOn<A extends Actor, T>(
    way: 'withConnection' | 'snapshot',
    actor: A,
    task: (work: ReadWork<A>) => Promise<T>,
  ): Promise<T> {
    const policy = await this.policyFor(actor);
    const entries: AuditEntry[] = [];
    try {
      return await this.database[way]((connection) => task(new ReadWork(actor, connection, policy, entries)));
    } finally {
      // The connection is back in the pool by now, since the audit log's batch needs one of its own.
      await this.record(actor, entries);
    }
  }

  private record(actor: Actor, entries: AuditEntry[]): Promise<unknown> {
    return Promise.all(entries.map((entry) => this.auditLog.record(actor, entry)));
  }

  private async policyFor(actor: Actor): Promise<AccessPolicy> {
    if (actor.role === 'patient')
      return AccessPolicy.ofPatient(await this.patients.find(actor.identityNumber));
    if (actor.role === 'system') return AccessPolicy.ofProvider(actor.careProvider);
    // A system account belongs to no care unit, so every block holds for it.
    if (actor.role !== 'clinician') return AccessPolicy.ofProvider(actor.careProvider, {});
    return AccessPolicy.ofProvider(actor.careProvider, {
      careUnit: actor.careUnit.toUpperCase(),
      clinician: actor.hsaId.toUpperCase(),
      needsActiveChoice: this.settings.env.ACTIVE_CHOICE === 'required',
    });
  }
}
