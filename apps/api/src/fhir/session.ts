import { Injectable } from '@nestjs/common';
import { flatMap } from '#fhir-mapping';
import { AuditLog } from '../audit/audit-log.js';
import type { AuditEntry } from '../audit/audit-record.js';
import { PatientFinder } from '../audit/patient-finder.js';
import type { Actor } from '../auth/actor.js';
import { Database } from '../platform/database/database.js';
import { ProviderSql } from '../platform/database/provider-sql.js';
import type { Sql } from '../platform/database/sql.js';
import type { Transaction } from '../platform/database/transaction.js';
import { Failure, Forbidden } from '../platform/failure.js';
import { newId } from '../platform/ids.js';
import { ResourceReader } from './store/resource-reader.js';
import { Scope } from './store/scope.js';

/** Whose data something is. */
export interface Concerned {
  careProvider?: string;
  patientId: string | null;
}

/** One request's work: who is asking, what they can reach, and what to audit. */
export class Session<A extends Actor = Actor> {
  readonly entries: AuditEntry[] = [];
  store: ResourceReader;

  constructor(
    readonly actor: A,
    readonly sql: Sql,
    public scope: Scope,
  ) {
    this.store = new ResourceReader(sql, scope);
  }

  get careProvider(): string {
    const [careProvider, another] = this.scope.careProviders;
    if (careProvider === undefined) throw new Forbidden('No care provider keeps a record of this patient.');
    if (another !== undefined)
      throw new Failure(422, 'Several care providers keep a record of you. Name one as Patient/{id}.');
    return careProvider;
  }

  /** For the tables beside the resource store. */
  get own(): ProviderSql {
    return new ProviderSql(this.sql, this.careProvider);
  }

  /** A patient's request is recorded with each care provider that it reached. */
  audit(entry: AuditEntry, concerned: Concerned[] = []): void {
    const { ownRecords } = this.scope;
    const reached = ownRecords?.filter((own) =>
      concerned.some(({ careProvider }) => careProvider === own.careProvider),
    );
    const records = reached?.length ? reached : ownRecords;
    if (records?.length) {
      this.entries.push(
        ...records.map(({ careProvider, id }) => ({ ...entry, careProvider, patients: [id] })),
      );
    } else {
      // The id gives the record its place in time.
      entry.id ??= newId();
      entry.patients ??= flatMap(concerned, ({ patientId }) => patientId ?? []);
      this.entries.push(entry);
    }
  }
}

export class WriteSession<A extends Actor = Actor> extends Session<A> {
  /** What is recorded if the write is refused. The work adds to it as it learns more. */
  attempt: AuditEntry;
  private readonly lockedPatients = new Set<string>();

  constructor(
    actor: A,
    readonly transaction: Transaction,
    scope: Scope,
    attempt: AuditEntry,
  ) {
    super(actor, transaction, scope);
    this.attempt = { action: attempt.action, resource: attempt.resource };
  }

  /** A patient may be known to several care providers, and writes to one. */
  narrowTo(careProvider: string | undefined): void {
    const record = this.scope.ownRecords?.find((own) => own.careProvider === careProvider);
    if (!record) return;
    this.scope = Scope.ofPatient([record]);
    this.store = new ResourceReader(this.sql, this.scope);
  }

  /** What decides a patient's state happens in turn: sets, invalidations, moves and escalations. */
  lockPatient(patientId: string): void {
    if (!this.lockedPatients.has(patientId)) this.transaction.lock([lockNameOf(patientId)]);
    this.lockedPatients.add(patientId);
  }
}

/** For a resource that is about to be updated. A Patient's is the patient's lock. */
export const lockNameOf = (resourceId: string): string => `resource ${resourceId}`;

/** Runs work in a session, and sees to it that nothing is answered before it is audited. */
@Injectable()
export class Sessions {
  constructor(
    private readonly database: Database,
    private readonly auditLog: AuditLog,
    private readonly patients: PatientFinder,
  ) {}

  async read<A extends Actor, T>(actor: A, work: (session: Session<A>) => Promise<T>): Promise<T> {
    const session = new Session(actor, this.database.reads, await this.scopeOf(actor));
    try {
      return await work(session);
    } finally {
      await this.record(session);
    }
  }

  /**
   * One transaction, with its audit records. A refusal rolls it back and is recorded by itself.
   * Work that only adds observations names their `patient`, in whatever form, and may then be committed in a group.
   */
  async write<A extends Actor, T>(
    actor: A,
    attempt: AuditEntry,
    work: (session: WriteSession<A>) => Promise<T>,
    patient?: string,
  ): Promise<T> {
    const scope = await this.scopeOf(actor);
    let session: WriteSession<A> | undefined;
    const audited = async (transaction: Transaction): Promise<T> => {
      session = new WriteSession(actor, transaction, scope, attempt);
      const result = await work(session);
      this.auditLog.recordWithin(transaction, actor, session.entries);
      return result;
    };
    try {
      return await (patient
        ? this.database.groupTransaction(patient, audited)
        : this.database.transaction(audited));
    } catch (error) {
      if (error instanceof Forbidden) {
        error.patients.push(...(session?.attempt.patients ?? []));
      } else if (session && error instanceof Failure && error.status < 500) {
        session.entries.length = 0;
        const outcome = error.status === 404 ? 'not-found' : 'invalid';
        session.audit({ ...session.attempt, outcome, detail: error.faults[0]?.message.slice(0, 300) });
        await this.record(session);
      }
      throw error;
    }
  }

  private record({ actor, entries }: Session): Promise<unknown> {
    return Promise.all(entries.map((entry) => this.auditLog.record(actor, entry)));
  }

  private async scopeOf(actor: Actor): Promise<Scope> {
    return actor.role === 'patient'
      ? Scope.ofPatient(await this.patients.find(actor.identityNumber))
      : Scope.ofProvider(actor.careProvider);
  }
}
