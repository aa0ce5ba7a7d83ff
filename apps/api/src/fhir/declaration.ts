import type { DomainResource, Period, Resource } from 'fhir/r4.js';
import type { Definitions, Issue, JsonObject, Profile } from '#fhir-mapping';
import type { Actor, Role } from '../auth/actor.js';
import type { SearchParameter } from './search/parameters.js';
import type { SearchRequest } from './search/search-request.js';
import type { ReadWork, UnitOfWork } from '../record/unit-of-work.js';
import type { Draft, Written } from './writing/draft.js';

export type Interaction = 'read' | 'search' | 'create' | 'update';

/** Follows the references at `path`; with `via`, also one further from what they lead to. */
export interface Include {
  path: string;
  via?: string;
  /** Keeps only these types. */
  only?: string[];
}

/** A resource that arrived inside another and becomes one of its own. */
export interface Unpacked {
  resource: Resource;
  /** What the rest refers to it by. */
  fullUrl: string;
  at: string;
}

/** All that Vaka knows about a resource type. Routes, index, capability statement and OpenAPI follow from it. */
export interface ResourceDeclaration<T extends DomainResource = DomainResource> {
  type: T['resourceType'];
  /** Who may do what. `include` lets a role see the type only beside a search result. */
  access: Partial<Record<Interaction | 'include', Role[]>>;
  /** Each belongs to one patient, and refers to no other patient's data. */
  belongsToPatient?: boolean;
  /** Request bodies for the API docs, by title. A test posts them all, in order. */
  examples: Record<string, T>;

  profiles: Profile<T>[];
  /** The profile that a resource which claims none of them may have. If it meets it, it is written into `meta.profile`. */
  defaultProfile?(resource: T): Profile<T> | undefined;
  /** Whether Vaka has no use for a resource that does not meet the default profile. */
  needsDefaultProfile?: boolean;
  /** What Vaka needs, beyond base FHIR, of a resource that gets no profile. */
  needs?(resource: T, at: string): Issue[];
  /** The shape of `fhirVersion=6.0`. */
  nextRelease?: { definitions: Definitions; toR4(resource: never): T; fromR4(resource: T): Resource };
  /** Types that a reference may name without Vaka holding them. */
  outsideTypes?: string[];
  mayLackPatient?(resource: T): boolean;
  /** The systems whose identifiers are regional reserve numbers, and so are found in any spelling. */
  regionalSystems?: string[];

  parameters: Record<string, SearchParameter<T>>;
  date?: { names: string[]; of(resource: T): string | Period | undefined; isInstant?: boolean };
  includes?: Record<string, Include>;
  /** What a search needs, for the API docs, with values that work. */
  searchExample?: Record<string, string>;
  /** Stands first when a search has an unknown parameter. */
  unknownParameterMessage?: string;
  /** Refuses or completes a search. */
  vetSearch?(search: SearchRequest, work: ReadWork): Promise<void> | void;
  /** A version as this user may see it; undefined for unchanged. */
  mask?(
    version: { json: string; resource: T },
    current: { json: string; resource: T },
    actor: Actor,
  ): T | undefined;

  // The steps of a write, in the order they run. Those up to `issuesWithoutReferences` also run for $validate.
  /** Mends a known quirk before base validation. */
  receive?(raw: JsonObject): void;
  unpack?(resource: T, at: string): Unpacked[];
  /** Throws the refusals that have a status and a message of their own. */
  screen?(resource: T, at: string, isPlain: boolean): void;
  /** Faults that a profile cannot state, since they depend on the clock. */
  issues?(resource: T, at: string, isPlain: boolean): Issue[];
  /** For $validate alone: what `check` would refuse, as far as that can be seen without the references. */
  issuesWithoutReferences?(resource: T, at: string): Issue[];
  /** Refuses by who is asking, before any reference is looked up. */
  permit?(resource: T, actor: Actor): void;
  /** The terms that no other resource of the care provider may have. */
  unique?: { terms(resource: T, thisYear: number): string[]; conflict: string };
  /** Takes the locks that the next steps need. A request's drafts come in the order of their patients. */
  lock?(draft: Draft<T>, work: UnitOfWork): Promise<void>;
  /** Decides a create whose unique term is held: what the holder becomes, or undefined to leave it. Else 409. */
  repeat?(held: T, draft: Draft<T>): T | undefined;
  /** Applies the rules that need references or the database, and may complete the resource. */
  check?(draft: Draft<T>, work: UnitOfWork): Promise<void> | void;
  /** The last steps run for all of a request's drafts of one type, and for a lower stage first. The default is 0. */
  stage?: number;
  /** Hands the drafts to the record, which may complete or refuse them. */
  beforeSave?(drafts: Draft<T>[], work: UnitOfWork): Promise<void> | undefined;
  /** What follows from the write, in its transaction. */
  stored?(written: Written<T>[], work: UnitOfWork): Promise<void>;
}
