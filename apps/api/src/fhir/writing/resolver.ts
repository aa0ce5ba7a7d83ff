import type { Identifier, Patient, Reference } from 'fhir/r4.js';
import {
  flatMap,
  issue,
  kindOf,
  normalized,
  normalizedFor,
  partsOf,
  personalIdentifiersFor,
  r4,
  regionalSpellingsOf,
  valuesAt,
  withPlusRestored,
} from '#fhir-mapping';
import type { FoundReference, Issue } from '#fhir-mapping';
import { Failure } from '../../platform/failure.js';
import { timeOfId } from '../../platform/ids.js';
import { yearOf } from '../../platform/time.js';
import { invalidResource } from '../outcome.js';
import type { Registry } from '../registry.js';
import { problemWithNumber } from '../search/identity-numbers.js';
import { identifierValue, splitToken } from '../search/parameters.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { Stored } from '../../record/store/stored.js';
import type { Target } from '../../record/store/stored.js';
import { keyOf } from '../../record/store/terms.js';
import type { Draft } from './draft.js';
import { byIdentifierAlone, EntryLinks } from './entry-links.js';
import { isMerged, MergedRecords } from './merged-records.js';

/** Where a reference may lead: to a resource of this request, to an id, or to the holder of a key. */
interface Lead {
  draft?: Draft;
  path?: string;
  keys?: string[];
  /** What the keys were made from. */
  identifier?: Identifier;
}

const mostReferences = 5000;

/** The patient, and what a Provenance strikes out and by whom. Those of a contained resource are not acted on. */
const actedOn = /^(?!.*\.contained\[).*\.(subject|target|who)(\[\d+\])?$/;

/** Looks up all references of a request at once, and rewrites them as `Type/id`. */
export class Resolver {
  private readonly thisYear = yearOf();
  private readonly links: EntryLinks;
  private readonly byPath = new Map<string, Target>();
  private readonly merged = new MergedRecords();
  private byKey = new Map<string, Target[]>();

  constructor(
    private readonly work: UnitOfWork,
    private readonly registry: Registry,
    private readonly drafts: Draft[],
  ) {
    this.links = new EntryLinks(drafts);
  }

  async resolve(): Promise<Issue[]> {
    const pending = flatMap(
      this.drafts.filter(({ action }) => action !== 'keep'),
      (draft) => {
        this.links.rewriteAddresses(draft);
        return flatMap(draft.links.references, (found) => {
          const lead = this.leadOf(found, draft);
          return lead ? [{ draft, found, lead }] : [];
        });
      },
    );
    if (pending.length > mostReferences) {
      const tooMany = issue(pending[0]?.draft.at ?? '', `may hold at most ${mostReferences} references`);
      throw new Failure(413, invalidResource([tooMany]).faults);
    }
    const leads = pending.map(({ lead }) => lead);
    let mergedIds = await this.load(leads);
    while (mergedIds.length > 0 && (await this.merged.load(mergedIds, this.work)))
      mergedIds = [...new Set([...mergedIds, ...(await this.load(leads))])];

    return flatMap(pending, ({ draft, found, lead }) => {
      const candidates = this.candidatesOf(lead);
      const target = candidates[0] && this.merged.recordFor(draft, candidates[0]);
      const problem = this.problemWith(found, candidates);
      if (!target && this.mayPointOutside(found, draft)) return [];
      if (problem || !target) return [issue(found.expression, problem ?? whyNotFound(lead), 'not-found')];
      found.reference.reference = `${target.type}/${target.id}`;
      if (found.reference.type && !found.reference.type.endsWith(target.type))
        found.reference.type = target.type;
      draft.targets.set(found.reference, target);
      return [];
    });
  }

  /** For a patient whom several care providers know: the one that alone has something the request refers to. */
  async careProviderMeant(): Promise<string | undefined> {
    const leads = flatMap(this.drafts, (draft) =>
      flatMap(draft.links.references, (found) => this.leadOf(found, draft) ?? []),
    );
    await this.load(leads.slice(0, mostReferences));
    const [target] =
      leads
        .map((lead) => this.candidatesOf(lead))
        .find((found) => found.length === 1 && found[0] instanceof Stored) ?? [];
    this.byPath.clear();
    return (target as Stored | undefined)?.careProvider;
  }

  private leadOf({ reference, targets }: FoundReference, from: Draft): Lead | undefined {
    const { outsideTypes = [] } = this.registry.of(from.type);
    const text = reference.reference;
    const stated = reference.type?.replace(/.*\//, '');
    if (text === undefined) {
      if (!reference.identifier || (stated && outsideTypes.includes(stated))) return undefined;
      return {
        keys: this.keysOf(reference.identifier, candidateTypes(stated, targets)),
        identifier: reference.identifier,
      };
    }
    if (text.startsWith('#')) return undefined;

    const draft = this.links.entryAt(text, from);
    if (draft) return { draft };

    const [, type, token] = byIdentifierAlone.exec(text) ?? [];
    if (type && token) {
      const { system, value } = splitToken(new URLSearchParams(`=${token}`).get('') ?? '');
      // A raw + is a plus or a space. The likelier reading comes first, and a plus is tried either way.
      const isUnclear =
        /(?<!\d)\d{6}\+\d{4}$/.test(token.replace(/%7C/i, '|')) &&
        (system === undefined || !!kindOf({ system }));
      const values = isUnclear ? [withPlusRestored(value, this.thisYear), value.replace(' ', '+')] : [value];
      return {
        keys: values.flatMap((each) => this.keysOf({ system, value: each }, [type])),
        identifier: { system, value },
      };
    }
    const parts = partsOf(reference);
    if (parts && outsideTypes.includes(parts.type)) return undefined;
    // Ids are UUIDs, so one that is found here is ours under whichever base URL it was written.
    return { path: parts && `${parts.type}/${parts.id}` };
  }

  /**
   * A plain resource may name a device, an order or another thing that Vaka does not hold, and that is kept as sent.
   * What Vaka acts on must always resolve.
   */
  private mayPointOutside({ reference, expression, targets }: FoundReference, { isPlain }: Draft): boolean {
    if (!isPlain || actedOn.test(expression)) return false;
    const isForeign = (type: string): boolean => r4.isResourceType(type) && !this.registry.find(type);
    const type = partsOf(reference)?.type ?? reference.type?.replace(/.*\//, '');
    if (type) return isForeign(type) && !reference.reference?.startsWith('urn:');
    // A mistyped identifier of a person or a panel's member must not pass for that of something outside.
    if (reference.reference ?? kindOf(reference.identifier) ?? /\.hasMember\[\d+\]$/.test(expression))
      return false;
    return targets?.some(isForeign) ?? true;
  }

  private keysOf(
    identifier: Identifier,
    types = this.registry.declarations.map(({ type }) => type),
  ): string[] {
    // Without a system, an identity number still says what it is.
    const numbers =
      identifier.system === undefined ? personalIdentifiersFor(identifier.value ?? '', this.thisYear) : [];
    const { regionalSystems = [] } = this.registry.of('Patient');
    const regional = identifier.system === undefined ? [] : regionalSpellingsOf(identifier, regionalSystems);
    const terms = [...numbers, identifier, ...regional].map(
      (each) => `identifier=${identifierValue(each, this.thisYear)}`,
    );
    return types
      .filter((type) => this.registry.find(type))
      .flatMap((type) => terms.map((term) => keyOf(type, term)));
  }

  /** Gives the ids of the merged Patients among what it found. */
  private async load(leads: Lead[]): Promise<string[]> {
    const ids = new Set(flatMap(leads, ({ path }) => path?.split('/')[1] ?? []));
    const keys = flatMap(leads, (lead) => lead.keys ?? []);
    const { store } = this.work;
    const [stored, holders] = await Promise.all([store.byIds([...ids]), store.byKeys(keys)]);
    const found = stored.concat(
      ...holders.values(),
      flatMap(leads, ({ draft }) => (draft?.action === 'keep' && draft.previous) || []),
    );
    this.byKey = holders;
    for (const each of stored) this.byPath.set(each.path, each);

    // What this request writes counts before what it replaces.
    for (const draft of this.drafts.filter(({ action, twin }) => action !== 'keep' && !twin)) {
      if (draft.previous) this.byPath.set(draft.previous.path, draft);
      for (const identifier of keys.length > 0 ? valuesAt<Identifier>(draft.resource, 'identifier') : [])
        for (const key of this.keysOf(identifier, [draft.type]))
          if (!this.staysWithAnother(key, draft)) this.byKey.set(key, [draft]);
    }
    return found.filter(isMerged).map(({ id }) => id);
  }

  /** The update of a duplicate Patient does not take the number from the Patient that holds it. */
  private staysWithAnother(key: string, { type, previous }: Draft): boolean {
    const holder = type === 'Patient' && previous ? this.byKey.get(key)?.[0] : undefined;
    return !!holder && !this.drafts.some(({ id, action }) => id === holder.id && action === 'update');
  }

  /** An HSA-id may name several types. The first of the element's types that has it wins. */
  private candidatesOf({ draft, path, keys }: Lead): Target[] {
    if (draft) return [standIn(draft)];
    if (keys) return keys.map((key) => this.byKey.get(key)).find((holders) => holders !== undefined) ?? [];
    const target = this.byPath.get(path ?? '');
    return target ? [target] : [];
  }

  private problemWith({ reference, targets }: FoundReference, [target, rival]: Target[]): string | undefined {
    if (!target) return undefined;
    if (rival) return `has an identifier that more than one ${target.type} has`;
    if (targets && !targets.includes(target.type))
      return `must point to ${targets.join(' or ')}, not ${target.type}`;
    return this.contradicts(reference, this.merged.survivorOf(target.id) ?? target)
      ? 'has an identifier that is not that of the resource it points to'
      : undefined;
  }

  private contradicts({ reference, identifier }: Reference, target: Target): boolean {
    if (!reference || !identifier?.value) return false;
    const claimed = normalized(identifier, this.thisYear);
    const written = valuesAt<Identifier>(target.resource, 'identifier');
    if (written.some(({ system, value }) => system === identifier.system && value === identifier.value))
      return false;
    const own = written.map((each) =>
      normalizedFor(target.resource as Patient, each, yearOf(timeOfId(target.id))),
    );
    const comparable = own.filter(({ system }) => system === claimed.system);
    const isPersonal = target.type === 'Patient' && !!kindOf(identifier);
    return (isPersonal || comparable.length > 0) && !comparable.some(({ value }) => value === claimed.value);
  }
}

function whyNotFound({ identifier }: Lead): string {
  const problem = identifier && problemWithNumber(identifier);
  return `names nothing that this care provider has${problem ? `. Its identifier ${problem}` : ''}`;
}

/** Cambio's clients name a practitioner's own HSA-id as a PractitionerRole. */
function candidateTypes(stated: string | undefined, targets: string[] | undefined): string[] | undefined {
  if (!stated) return targets;
  return stated === 'PractitionerRole' && (targets?.includes('Practitioner') ?? true)
    ? [stated, 'Practitioner']
    : [stated];
}

/** A draft that is not written stands for what made it needless. */
function standIn(draft: Draft): Draft | Stored {
  if (draft.twin) return standIn(draft.twin);
  return draft.action === 'keep' && draft.previous ? draft.previous : draft;
}
