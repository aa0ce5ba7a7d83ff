import { Injectable } from '@nestjs/common';
import { Brackets } from 'typeorm';
import type { EntityTarget } from 'typeorm';
import { flatMap } from '#fhir-mapping';
import type { AuditEntry } from '../audit/audit-record.js';
import type { Actor } from '../auth/actor.js';
import { Bindings, NamedBindings } from '../platform/database/sql.js';
import type { Connection } from '../platform/database/connection.js';
import type { Transaction } from '../platform/database/transaction.js';
import { Failure, Forbidden } from '../platform/failure.js';
import { newId } from '../platform/ids.js';
import { ResourceReader } from './store/resource-reader.js';
import { AccessPolicy } from './access-policy.js';
import { ScopedRepository } from './scoped-repository.js';
import type { ProviderEntity } from './scoped-repository.js';
import { textOf, toolsFor } from './statement.js';
import { refuseIfWithheld } from './withheld.js';
import type { Origin } from './withheld.js';
import type { Statement } from './statement.js';
import { EventBus } from './event-bus.js';

/** Whose data something is. */
export interface Concerned extends Origin {
  careProvider?: string;
}

/** One request's reading: who is asking, what they can reach, and what to audit. */
export class ReadWork<A extends Actor = Actor> {
  store: ResourceReader;

  constructor(
    readonly actor: A,
    protected readonly connection: Connection,
    public policy: AccessPolicy,
    readonly entries: AuditEntry[] = [],
  ) {
    this.store = new ResourceReader(connection, policy);
  }

  get careProvider(): string {
    const [careProvider, another] = this.policy.careProviders;
    if (careProvider === undefined) throw new Forbidden('No care provider keeps a record of this patient.');
    if (another !== undefined)
      throw new Failure(422, 'Several care providers keep a record of you. Name one as Patient/{id}.');
    return careProvider;
  }

  /** The rows of an entity that lie on the actor's side of the wall between care providers. */
  repository<E extends ProviderEntity>(entity: EntityTarget<E>): ScopedRepository<E> {
    return new ScopedRepository(this.connection.manager.getRepository(entity), this);
  }

  /** A condition for the query builder, written with the access policy's help. */
  condition(statement: Statement): Brackets {
    const bindings = new NamedBindings();
    const text = statement(toolsFor(this.policy, bindings));
    return new Brackets((builder) => builder.andWhere(text, bindings.parameters));
  }

  /** Plain SQL, for what is clearer or measurably quicker that way. */
  query<Row>(statement: Statement): Promise<Row[]> {
    const bindings = new Bindings();
    return this.connection.query(textOf(statement, this.policy, bindings), bindings.values);
  }

  /** Runs statements that must agree with each other in one snapshot, unless the work has a transaction already. */
  inSnapshot<T>(task: () => Promise<T>): Promise<T> {
    return this.connection.inSnapshot(task);
  }

  /** The same work, for what someone else may be shown. */
  seenUnder(policy: AccessPolicy): ReadWork<A> {
    return new ReadWork(this.actor, this.connection, policy, this.entries);
  }

  withoutActiveChoice(): ReadWork<A> {
    return this.seenUnder(this.policy.withoutActiveChoice());
  }

  /**
   * As `audit`, for showing a record to a clinician. It is marked when the patient or any of the data is another
   * care unit's, and refused when the patient is and the site requires an active choice that has not been made.
   */
  async auditReading(entry: AuditEntry, concerned: Concerned[]): Promise<void> {
    const { careUnit, needsActiveChoice } = this.policy.viewer ?? {};
    if (!careUnit) {
      this.audit(entry, concerned);
      return;
    }
    const known = new Set(
      concerned.filter((each) => each.careUnit === careUnit).map(({ patientId }) => patientId),
    );
    const others = await this.store.otherUnitsPatients(
      flatMap(concerned, ({ patientId }) => (patientId && !known.has(patientId) ? patientId : [])),
    );
    const unchosen = needsActiveChoice && others.find(({ hasChosen }) => !hasChosen);
    if (unchosen) refuseIfWithheld({ patientId: unchosen.patientId, withheldBy: 'choice' });
    if (others.length > 0 || concerned.some((each) => each.careUnit && each.careUnit !== careUnit))
      entry.otherUnit = true;
    this.audit(entry, concerned);
  }

  /** A patient's request is recorded with each care provider that it reached. */
  audit(entry: AuditEntry, concerned: Concerned[] = []): void {
    const { ownRecords } = this.policy;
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

/** One request's changes. They share a transaction with their audit records and with all that follows from them. */
export class UnitOfWork<A extends Actor = Actor> extends ReadWork<A> {
  /** What is recorded if the write is refused. The work adds to it as it learns more. */
  attempt: AuditEntry;
  private readonly lockedPatients = new Set<string>();

  constructor(
    actor: A,
    readonly transaction: Transaction,
    policy: AccessPolicy,
    attempt: AuditEntry,
    private readonly events: RecordEvents,
  ) {
    super(actor, transaction, policy);
    this.attempt = { action: attempt.action, resource: attempt.resource };
  }

  /** The care unit that stands behind what this work records, if the actor has one. */
  get careUnit(): string | undefined {
    return this.actor.role === 'clinician' ? this.actor.careUnit.toUpperCase() : undefined;
  }

  publish(event: object): Promise<void> {
    return this.events.publish(event, this);
  }

  /** A patient may be known to several care providers, and writes to one. */
  narrowTo(careProvider: string | undefined): void {
    const record = this.policy.ownRecords?.find((own) => own.careProvider === careProvider);
    if (!record) return;
    this.policy = AccessPolicy.ofPatient([record]);
    this.store = new ResourceReader(this.connection, this.policy);
  }

  /** What decides a patient's state happens in turn: sets, invalidations, moves and escalations. */
  async lockPatient(patientId: string): Promise<void> {
    if (!this.lockedPatients.has(patientId)) await this.transaction.lock([lockNameOf(patientId)]);
    this.lockedPatients.add(patientId);
  }
}

/** The one event bus. Its listeners get the unit of work that published the event. */
@Injectable()
export class RecordEvents extends EventBus<UnitOfWork> {}

/** For a resource that is about to be updated. A Patient's is the patient's lock. */
export const lockNameOf = (resourceId: string): string => `resource ${resourceId}`;
