import { flatMap } from '#fhir-mapping';
import { badRequest, Failure, notFound } from '../../platform/failure.js';
import { newId } from '../../platform/ids.js';
import { yearOf } from '../../platform/time.js';
import type { Registry } from '../registry.js';
import type { Searcher } from '../search/searcher.js';
import { lockNameOf } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { Stored } from '../../record/store/stored.js';
import { keyOf } from '../../record/store/terms.js';
import type { Draft } from './draft.js';

/** Settles which resource each draft is: a new one, one that it updates, or one that is already there. */
export class Identities {
  private readonly earlier = new Map<string, Draft>();

  constructor(
    private readonly work: UnitOfWork,
    private readonly registry: Registry,
    private readonly searcher: Searcher,
  ) {}

  async settle(drafts: Draft[]): Promise<void> {
    const { transaction, careProvider, store } = this.work;
    const repeatKeys = drafts.map((draft) => this.repeatKeysOf(draft));
    const allKeys = flatMap(repeatKeys, (keys) => keys);
    transaction.lock([
      ...flatMap(drafts, ({ change: { id } }) => (id ? [lockNameOf(id)] : [])),
      // One lock for the type, since two conditions that are spelled differently may mean the same.
      ...flatMap(drafts, ({ change, type }) =>
        change.ifNoneExist ? [`conditional ${careProvider} ${type}`] : [],
      ),
      ...allKeys.map((key) => `claim ${careProvider} ${key}`),
    ]);
    const holders = await store.byKeys(allKeys);

    for (const [index, draft] of drafts.entries()) {
      if (draft.change.id !== undefined) await this.asUpdate(draft, draft.change.id);
      // A repeat decides by itself, so that a condition cannot swallow a cancel.
      else if (
        draft.change.ifNoneExist &&
        !repeatKeys[index]?.some((key) => holders.has(key) || this.earlier.has(key))
      )
        await this.asConditional(draft);
      if (draft.action === 'create') await this.asRepeat(draft, repeatKeys[index] ?? [], holders);
      draft.id = draft.previous?.id ?? draft.twin?.id ?? newId();
      if (draft.type === 'Patient') draft.patientId = draft.id;
    }
  }

  private repeatKeysOf({ type, resource, change }: Draft): string[] {
    const declaration = this.registry.of(type);
    if (!declaration.repeat || change.id !== undefined) return [];
    return declaration.unique?.terms(resource, yearOf()).map((term) => keyOf(type, term)) ?? [];
  }

  private async asUpdate(draft: Draft, id: string): Promise<void> {
    const { type, at, change, resource } = draft;
    if (resource.id !== id)
      throw badRequest([{ field: `${at}.id`, message: `${at}.id must be the id in the URL.` }]);
    if (this.twinOf(draft, [id])) throw badRequest(`The bundle updates ${type}/${id} twice.`);

    draft.action = 'update';
    draft.previous = await this.work.store.byId(type, id);
    if (!draft.previous)
      throw notFound(`There is no such ${type}. Ids are given by the server: use POST to create one.`);
    if (draft.previous.patientId) this.work.attempt.patients = [draft.previous.patientId];
    if (change.ifMatch === undefined || change.ifMatch === '*') return;

    const [, version] = /^(?:W\/)?"?([\w.-]+)"?$/.exec(change.ifMatch.trim()) ?? [];
    if (!version) throw badRequest('If-Match must be an ETag, like W/"1".');
    if (version !== String(draft.previous.version))
      throw new Failure(412, `${type}/${id} is at version ${draft.previous.version}, not ${version}.`);
  }

  private async asConditional(draft: Draft): Promise<void> {
    const { type, change } = draft;
    const { criteria, found } = await this.searcher.existing(
      this.work,
      this.registry.of(type),
      change.ifNoneExist ?? [],
    );
    if (found.length > 1) throw new Failure(412, `More than one ${type} meets the condition of ${draft.at}.`);
    draft.previous = found[0];
    draft.twin = draft.previous ? undefined : this.twinOf(draft, [JSON.stringify(criteria)]);
    if (draft.previous ?? draft.twin) draft.action = 'keep';
  }

  private async asRepeat(draft: Draft, keys: string[], holders: Map<string, Stored[]>): Promise<void> {
    draft.twin = this.twinOf(draft, keys);
    const holder = draft.twin ? undefined : flatMap(keys, (key) => holders.get(key) ?? [])[0];
    if (holder) {
      this.work.transaction.lock([lockNameOf(holder.id)]);
      draft.previous = await this.work.store.byId(holder.type, holder.id);
    }
    draft.isRepeat = !!(holder ?? draft.twin);
  }

  private twinOf(draft: Draft, names: string[]): Draft | undefined {
    const twin = names.map((name) => this.earlier.get(name)).find((found) => found !== undefined);
    if (!twin) for (const name of names) this.earlier.set(name, draft);
    return twin;
  }
}
