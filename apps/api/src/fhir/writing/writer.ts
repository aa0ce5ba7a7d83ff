import { Injectable } from '@nestjs/common';
import type { DomainResource } from 'fhir/r4.js';
import { flatMap, idIn, valuesAt } from '#fhir-mapping';
import type { AuditAction } from '../../audit/audit-record.js';
import { conflict } from '../../platform/failure.js';
import { isId } from '../../platform/ids.js';
import { Settings } from '../../platform/settings.js';
import { refuseIfAny } from '../outcome.js';
import { Registry } from '../registry.js';
import { Searcher } from '../search/searcher.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { save } from '../../record/store/save.js';
import type { Indexed } from '../../record/store/save.js';
import type { Stored } from '../../record/store/stored.js';
import { auditWrite } from './audit-entries.js';
import type { Change, Draft, Written } from './draft.js';
import { Identities } from './identity.js';
import { indexed } from './indexing.js';
import { inspect } from './inspection.js';
import { assignPatients, ownershipIssues } from './ownership.js';
import { Resolver } from './resolver.js';

type Listener<T extends DomainResource> = (
  stored: Stored<T>,
  previous: Stored<T> | undefined,
  work: UnitOfWork,
) => Promise<void>;

/** The one way into the store, for a single resource, a bundle and an assessment alike. */
@Injectable()
export class Writer {
  private readonly listeners = new Map<string, Listener<never>[]>();

  constructor(
    private readonly registry: Registry,
    private readonly searcher: Searcher,
    private readonly settings: Settings,
  ) {}

  /** Tells another module of each new version of a type, inside its transaction. */
  onStored<T extends DomainResource>(type: T['resourceType'], listener: Listener<T>): void {
    this.listeners.set(type, [...(this.listeners.get(type) ?? []), listener]);
  }

  /** Gives a result for each change, and before it for each resource that the change unpacked into. */
  async write(work: UnitOfWork, changes: Change[]): Promise<Written[]> {
    const written = await this.store(work, changes);
    for (const { draft } of written)
      if (draft.action !== 'keep') await this.registry.of(draft.type).stored?.(draft, work);
    return written;
  }

  /** As `write`, for a caller that does by itself what follows from the write. */
  async store(work: UnitOfWork, changes: Change[]): Promise<Written[]> {
    // So that a refusal, however early, is found under the patient that it named.
    const named = flatMap(changes, ({ resource }) =>
      flatMap(
        valuesAt(resource, 'subject.reference'),
        (text) => (typeof text === 'string' && idIn({ reference: text })) || [],
      ),
    );
    if (named.some(isId)) work.attempt.patients ??= named.filter(isId);
    const inspections = changes.map((change) => inspect(change, this.registry.of(change.type)));
    refuseIfAny(flatMap(inspections, ({ issues }) => issues));
    const drafts = flatMap(inspections, (inspection) => inspection.drafts);
    for (const { type, resource } of drafts) this.registry.of(type).permit?.(resource, work.actor);

    for (const draft of drafts) draft.batch = drafts;
    const resolver = new Resolver(work, this.registry, drafts);
    if (work.policy.careProviders.length > 1) work.narrowTo(await resolver.careProviderMeant());
    await new Identities(work, this.registry, this.searcher).settle(drafts);
    refuseIfAny(await resolver.resolve());
    await this.check(work, drafts);
    return this.commit(work, drafts);
  }

  /** A new version that Vaka itself makes, as when it invalidates. The caller holds a lock. */
  async amend<T extends DomainResource>(
    work: UnitOfWork,
    changes: [previous: Stored<T>, resource: T][],
    action: AuditAction,
    detail: string,
  ): Promise<Stored<T>[]> {
    const versions = changes.map(([previous, resource]) =>
      this.versionOf(work, previous, resource, previous),
    );
    await this.save(work, versions);
    for (const [index, { stored }] of versions.entries()) {
      work.audit({ action, resource: stored.path, detail }, [stored]);
      await this.announce(work, stored, changes[index]?.[0]);
    }
    return versions.map(({ stored }) => stored as Stored<T>);
  }

  private async check(work: UnitOfWork, all: Draft[]): Promise<void> {
    const drafts = all.filter(({ action }) => action !== 'keep');
    assignPatients(drafts.filter(({ type }) => this.registry.of(type).belongsToPatient));
    const known = drafts.filter(({ type, previous }) => type !== 'Patient' || previous);
    work.attempt.patients ??= flatMap(known, ({ patientId }) => patientId ?? []);

    // In one order everywhere, so that two bundles do not wait for each other.
    for (const draft of drafts.toSorted((a, b) => (a.patientId ?? '').localeCompare(b.patientId ?? '')))
      this.registry.of(draft.type).lock?.(draft, work);

    for (const draft of drafts) {
      const declaration = this.registry.of(draft.type);
      if (draft.isRepeat) this.settleRepeat(draft);
      if (draft.action !== 'keep') await declaration.check?.(draft, work);
    }
    refuseIfAny(flatMap(drafts, (draft) => ownershipIssues(draft, this.registry.of(draft.type))));
  }

  /** Within one request, a repeat acts on the draft before it. */
  private settleRepeat(draft: Draft): void {
    const owner = draft.twin ?? draft;
    const held = draft.twin && draft.twin.action !== 'keep' ? draft.twin : owner.previous;
    if (held?.patientId !== draft.patientId) throw this.conflictOver(draft.type);
    const replacement = this.registry.of(draft.type).repeat?.(held.resource, draft);
    draft.action = 'keep';
    if (!replacement) return;
    owner.resource = replacement;
    owner.action = owner.previous ? 'update' : 'create';
  }

  private async commit(work: UnitOfWork, drafts: Draft[]): Promise<Written[]> {
    const changed = drafts.filter(({ action }) => action !== 'keep');
    const versions = new Map(
      changed.map((draft) => [draft.id, this.versionOf(work, draft, draft.resource, draft.previous)]),
    );
    await this.save(work, [...versions.values()]);

    const written = drafts.map((draft) => {
      const stored = versions.get(draft.id)?.stored ?? draft.previous ?? draft.twin?.previous;
      if (!stored) throw new TypeError('A draft was neither written nor there');
      return { draft, stored, isCreated: draft.action === 'create' || draft.isTakeover };
    });
    auditWrite(work, written);
    for (const { draft, stored } of written)
      if (draft.action !== 'keep' && this.listeners.has(draft.type))
        await this.announce(work, stored, draft.previous);
    return written;
  }

  private versionOf(
    work: UnitOfWork,
    { id, type, patientId }: Stored | Draft,
    resource: DomainResource,
    previous?: Stored,
  ): Indexed {
    const row = {
      id,
      type,
      patientId,
      version: (previous?.version ?? 0) + 1,
      careProvider: work.careProvider,
    };
    return indexed(resource, row, this.registry.of(type), this.settings.env.TIME_ZONE);
  }

  private async save(work: UnitOfWork, versions: Indexed[]): Promise<void> {
    const beaten = await save(work.transaction, versions);
    if (beaten) throw this.conflictOver(beaten.stored.type);
  }

  private conflictOver(type: string): Error {
    return conflict(this.registry.of(type).unique?.conflict ?? `Another ${type} is in the way.`);
  }

  private async announce(work: UnitOfWork, stored: Stored, previous?: Stored): Promise<void> {
    for (const listener of this.listeners.get(stored.type) ?? [])
      await listener(stored as never, previous as never, work);
  }
}
