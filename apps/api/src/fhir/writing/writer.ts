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
import type { ResourceRow, Stored } from '../../record/store/stored.js';
import { auditTogether, auditWrite } from './audit-entries.js';
import { careUnitOf } from './care-unit.js';
import type { Change, Draft, Written } from './draft.js';
import { Identities } from './identity.js';
import { indexed } from './indexing.js';
import { inspect } from './inspection.js';
import { assignPatients, findAliases, ownershipIssues } from './ownership.js';
import { Resolver } from './resolver.js';
import { textLimitIssues } from './text-limits.js';

/** The one way into the store, for a single resource and a bundle alike. */
@Injectable()
export class Writer {
  constructor(
    private readonly registry: Registry,
    private readonly searcher: Searcher,
    private readonly settings: Settings,
  ) {}

  /** Gives a result for each change, and before it for each resource that the change unpacked into. */
  async write(work: UnitOfWork, changes: Change[]): Promise<Written[]> {
    // The patients are noted first, so that the audit record of an early refusal names them too.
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

  /** For new resources that Vaka itself has made, ids included. They are one act, which the last one stands for. */
  async insert(work: UnitOfWork, patientId: string, resources: DomainResource[]): Promise<void> {
    const { careProvider, careUnit = null } = work;
    const versions = resources.map((resource) =>
      this.versionOf(resource, {
        id: resource.id ?? '',
        type: resource.resourceType,
        patientId,
        version: 1,
        careProvider,
        careUnit,
      }),
    );
    await this.save(work, versions);
    auditTogether(
      work,
      versions.map(({ stored }) => stored),
    );
  }

  /** A new version that Vaka itself makes, as when it invalidates. The caller holds a lock. */
  async amend<T extends DomainResource>(
    work: UnitOfWork,
    changes: [previous: Stored<T>, resource: T][],
    action: AuditAction,
    detail: string,
  ): Promise<Stored<T>[]> {
    const versions = changes.map(([previous, resource]) =>
      this.versionOf(resource, { ...previous, version: previous.version + 1 }),
    );
    await this.save(work, versions);
    for (const { stored } of versions) work.audit({ action, resource: stored.path, detail }, [stored]);
    return versions.map(({ stored }) => stored as Stored<T>);
  }

  private async check(work: UnitOfWork, all: Draft[]): Promise<void> {
    const drafts = all.filter(({ action }) => action !== 'keep');
    assignPatients(drafts.filter(({ type }) => this.registry.of(type).belongsToPatient));
    await findAliases(drafts, work);
    const known = drafts.filter(({ type, previous }) => type !== 'Patient' || previous);
    work.attempt.patients ??= flatMap(known, ({ patientId }) => patientId ?? []);

    refuseIfAny(
      flatMap(drafts, ({ resource, at, previous }) => textLimitIssues(resource, at, previous?.resource)),
    );

    // Locks are taken in one order everywhere, so that two bundles do not wait for each other.
    for (const draft of drafts.toSorted((a, b) => (a.patientId ?? '').localeCompare(b.patientId ?? '')))
      await this.registry.of(draft.type).lock?.(draft, work);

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
    const written = new Map<Draft, Written>();
    const stageOf = ({ type }: Draft): number => this.registry.of(type).stage ?? 0;
    for (const stage of [...new Set(drafts.map(stageOf))].sort())
      for (const each of await this.commitStage(
        work,
        drafts.filter((draft) => stageOf(draft) === stage),
      ))
        written.set(each.draft, each);
    return drafts.map((draft) => written.get(draft) as Written);
  }

  private async commitStage(work: UnitOfWork, drafts: Draft[]): Promise<Written[]> {
    const changed = drafts.filter(({ action }) => action !== 'keep');
    const declarations = [...new Set(changed.map(({ type }) => this.registry.of(type)))];
    for (const declaration of declarations)
      await declaration.beforeSave?.(
        changed.filter(({ type }) => type === declaration.type),
        work,
      );

    const versions = new Map<string, Indexed>();
    for (const draft of changed) {
      const { id, type, patientId, previous } = draft;
      const row = {
        id,
        type,
        patientId,
        version: (previous?.version ?? 0) + 1,
        careProvider: work.careProvider,
        careUnit: await careUnitOf(draft, work),
      };
      versions.set(id, this.versionOf(draft.resource, row));
    }
    await this.save(work, [...versions.values()]);

    const written = drafts.map((draft) => {
      const stored = versions.get(draft.id)?.stored ?? draft.previous ?? draft.twin?.previous;
      if (!stored) throw new TypeError('A draft was neither written nor there');
      return { draft, stored, isCreated: draft.action === 'create' || draft.isTakeover };
    });
    auditWrite(work, written);
    for (const declaration of declarations)
      await declaration.stored?.(
        written.filter(({ draft }) => draft.type === declaration.type && draft.action !== 'keep'),
        work,
      );
    return written;
  }

  private versionOf(
    resource: DomainResource,
    { id, type, patientId, version, careProvider, careUnit }: Omit<ResourceRow, 'json'>,
  ): Indexed {
    const row = { id, type, patientId, version, careProvider, careUnit };
    return indexed(resource, row, this.registry.of(type), this.settings.env.TIME_ZONE);
  }

  private async save(work: UnitOfWork, versions: Indexed[]): Promise<void> {
    const beaten = await save(work.transaction, versions);
    if (beaten) throw this.conflictOver(beaten.stored.type);
  }

  private conflictOver(type: string): Error {
    return conflict(this.registry.of(type).unique?.conflict ?? `Another ${type} is in the way.`);
  }
}
