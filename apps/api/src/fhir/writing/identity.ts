import type { Identifier } from 'fhir/r4.js';
import { flatMap, issue, valuesAt } from '#fhir-mapping';
import type { Issue } from '#fhir-mapping';
import { badRequest, Failure, notFound } from '../../platform/failure.js';
import { newId } from '../../platform/ids.js';
import { yearOf } from '../../platform/time.js';
import { refuseIfAny } from '../outcome.js';
import type { Registry } from '../registry.js';
import { queryOf } from '../routes/query-string.js';
import type { ConditionContext } from '../search/query-reader.js';
import type { Query } from '../search/search-request.js';
import type { Searcher } from '../search/searcher.js';
import { lockNameOf } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import type { Criteria } from '../../record/store/criteria.js';
import type { Stored } from '../../record/store/stored.js';
import { keyOf } from '../../record/store/terms.js';
import type { Draft } from './draft.js';
import { byIdentifierAlone, EntryLinks } from './entry-links.js';
import { checkVersion, conditionLockOf, lockOnlyMatch } from './overwriting.js';

const mostConditionalReferences = 500;

/** Settles which resource each draft is: a new one, one that it updates, or one that is already there. */
export class Identities {
  private readonly earlier = new Map<string, Draft>();
  private readonly begun = new Set<Draft>();
  /** The addresses that each conditional reference leads to. */
  private readonly matches = new Map<string, string[]>();
  private holders = new Map<string, Stored[]>();
  private links = new EntryLinks([]);

  constructor(
    private readonly work: UnitOfWork,
    private readonly registry: Registry,
    private readonly searcher: Searcher,
  ) {}

  async settle(drafts: Draft[]): Promise<void> {
    const { transaction, careProvider, store } = this.work;
    const allKeys = flatMap(drafts, (draft) => this.repeatKeysOf(draft));
    await transaction.lock([
      ...flatMap(drafts, ({ change: { id } }) => (id ? [lockNameOf(id)] : [])),
      ...flatMap(drafts, ({ change, type }) =>
        (change.ifNoneExist ?? change.updateWhere) ? [conditionLockOf(careProvider, type)] : [],
      ),
      ...allKeys.map((key) => `claim ${careProvider} ${key}`),
    ]);
    this.holders = await store.byKeys(allKeys);
    this.links = new EntryLinks(drafts);

    for (const draft of drafts) await this.settleOne(draft);
    refuseIfAny(flatMap(drafts, newNarrativeIssues));
    for (const draft of drafts) if (draft.action === 'keep') keepPartsOf(draft, drafts);
    for (const draft of drafts) if (draft.action !== 'keep') await this.settleConditionalReferences(draft);
  }

  /** A condition may name another entry, which is then settled first. So the order of the entries does not matter. */
  private async settleOne(draft: Draft): Promise<void> {
    if (draft.id) return;
    if (this.begun.has(draft))
      throw badRequest(`The condition of ${draft.at} leads in a circle back to itself.`);
    this.begun.add(draft);

    const repeatKeys = this.repeatKeysOf(draft);
    if (draft.change.id !== undefined) await this.asUpdate(draft, draft.change.id);
    else if (draft.change.updateWhere) await this.asConditionalUpdate(draft, draft.change.updateWhere);
    // A repeat decides by itself, so that a condition cannot swallow a cancel.
    else if (
      draft.change.ifNoneExist &&
      !repeatKeys.some((key) => this.holders.has(key) || this.earlier.has(key))
    )
      await this.asConditional(draft);
    if (draft.action === 'create') await this.asRepeat(draft, repeatKeys);
    draft.id = draft.previous?.id ?? draft.twin?.id ?? newId();
    if (draft.type === 'Patient') draft.patientId = draft.id;
  }

  private contextOf(from: Draft, identifiers: Identifier[]): ConditionContext {
    return {
      identifiers,
      pathOf: async (address) => {
        const entry = this.links.entryAt(address, from);
        if (entry) await this.settleOne(entry);
        return entry && `${entry.type}/${entry.id}`;
      },
    };
  }

  /** Rewrites a reference like `Encounter?subject=urn:uuid:…` to its one match. The resolver refuses one without. */
  private async settleConditionalReferences(draft: Draft): Promise<void> {
    for (const { reference, expression } of draft.links.references) {
      const { reference: text = '' } = reference;
      const [, type = '', query = ''] = /^([A-Za-z]+)\?(.*)$/s.exec(text) ?? [];
      const declaration = type && this.registry.find(type);
      if (!declaration || byIdentifierAlone.test(text)) continue;
      if (!declaration.access.search?.some((role) => role === this.work.actor.role))
        refuseIfAny([issue(expression, `searches ${type}, which this role may not`, 'business-rule')]);

      let matches = this.matches.get(text);
      if (!matches) {
        if (this.matches.size === mostConditionalReferences)
          throw new Failure(
            413,
            `A request may hold ${mostConditionalReferences} different conditional references.`,
          );
        const condition = queryOf(query);
        const { criteria, found } = await this.searcher.existing(
          this.work,
          declaration,
          condition,
          this.contextOf(draft, []),
          'reference',
        );
        // An entry that is being created under the same condition is not yet there to be found.
        const created = this.earlier.get(nameOf(criteria, condition))?.change.fullUrl;
        this.matches.set(text, (matches = created ? [created] : found.map(({ path }) => path)));
      }
      if (matches.length > 1)
        refuseIfAny([issue(expression, `is a search that more than one ${type} meets`, 'not-found')]);
      reference.reference = matches[0] ?? text;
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
    checkVersion(draft.previous, change.ifMatch);
  }

  private async asConditionalUpdate(draft: Draft, condition: Query): Promise<void> {
    const { type, at, resource, change } = draft;
    const { work } = this;
    const context = this.contextOf(draft, valuesAt<Identifier>(resource, 'identifier'));
    const search = await this.searcher.existing(work, this.registry.of(type), condition, context, 'update');
    const match = await lockOnlyMatch(work, search, at);
    if (resource.id !== undefined && resource.id !== match?.id) {
      const message = `${at}.id is not that of a ${type} that meets the condition. Ids are given by the server: leave it out.`;
      throw badRequest([{ field: `${at}.id`, message }]);
    }
    if (match) {
      // The policy withholds only what a care unit recorded. The rest needs an active choice when it is read.
      if (work.policy.viewer?.needsActiveChoice && match.patientId && !match.careUnit && type !== 'Patient')
        await work.auditReading({ action: 'read', resource: match.path }, [match]);
      resource.id = match.id;
      return this.asUpdate(draft, match.id);
    }
    if (change.ifMatch !== undefined)
      throw new Failure(412, `No ${type} meets the condition of ${at}, so none has the version in If-Match.`);
    if (this.twinOf(draft, [nameOf(search.criteria, condition)]))
      throw badRequest(`${at} has the condition of another entry, so the bundle writes one ${type} twice.`);
  }

  private async asConditional(draft: Draft): Promise<void> {
    const {
      type,
      resource,
      change: { ifNoneExist: condition = [] },
    } = draft;
    const context = this.contextOf(draft, valuesAt<Identifier>(resource, 'identifier'));
    const { criteria, found } = await this.searcher.existing(
      this.work,
      this.registry.of(type),
      condition,
      context,
    );
    if (found.length > 1) throw new Failure(412, `More than one ${type} meets the condition of ${draft.at}.`);
    draft.previous = found[0];
    draft.twin = draft.previous ? undefined : this.twinOf(draft, [nameOf(criteria, condition)]);
    if (draft.previous ?? draft.twin) draft.action = 'keep';
  }

  private async asRepeat(draft: Draft, keys: string[]): Promise<void> {
    draft.twin = this.twinOf(draft, keys);
    const holder = draft.twin ? undefined : flatMap(keys, (key) => this.holders.get(key) ?? [])[0];
    if (holder) {
      await this.work.transaction.lock([lockNameOf(holder.id)]);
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

/** A discharge or a death must not be refused for a narrative that is already stored. */
function newNarrativeIssues({ narrativeIssue, resource, previous }: Draft): Issue[] {
  return narrativeIssue && resource.text?.div !== previous?.resource.text?.div ? [narrativeIssue] : [];
}

/** Conditions that mean the same get the same name. Two that name what is not stored yet differ only by their text. */
function nameOf(criteria: Criteria, condition: Query): string {
  const { ids, patients, keys = [], terms = [] } = criteria;
  const namesNothing = [ids, patients, ...keys, ...terms].some((list) => list?.length === 0);
  return JSON.stringify(namesNothing ? [criteria.type, condition] : criteria);
}

/** What a resource unpacks into was stored with it the first time, and so is needless too. */
function keepPartsOf({ at, id, previous, twin }: Draft, drafts: Draft[]): void {
  for (const part of drafts.filter((each) => each.at.startsWith(`${at}.contained[`)))
    Object.assign(part, { action: 'keep', id, previous, twin });
}
