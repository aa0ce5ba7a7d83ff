import type { DomainResource, Reference, Resource } from 'fhir/r4.js';
import type { Issue, Links, Profile } from '#fhir-mapping';
import type { Query } from '../search/search-request.js';
import type { Stored, Target } from '../../record/store/stored.js';

/** A create, or with `id` or `updateWhere` an update, as it was asked for. */
export interface Change {
  type: string;
  resource: unknown;
  /** Where it stands in the request, for messages. */
  at: string;
  id?: string;
  ifMatch?: string;
  ifNoneExist?: Query;
  /** The condition of a conditional update, which creates the resource if nothing meets it. */
  updateWhere?: Query;
  /** What the other changes of the request refer to it by. */
  fullUrl?: string;
  isNextRelease?: boolean;
}

/** A valid resource on its way into the store. */
export class Draft<T extends DomainResource = DomainResource> implements Target<T> {
  readonly type: string;
  readonly at: string;
  /** `keep` when what it asks for is already there. */
  action: 'create' | 'update' | 'keep' = 'create';
  id = '';
  patientId: string | null = null;
  /** The Patients that are merged with its own. Looked up only if it refers to another Patient's data. */
  aliasIds: string[] = [];
  /** The version that it replaces, or that makes it needless. */
  previous?: Stored<T>;
  /** An earlier draft of the same request that makes it needless. */
  twin?: Draft<T>;
  /** Whether it is a create whose unique term `previous` or `twin` holds. */
  isRepeat = false;
  /** Whether it replaces a placeholder. To its sender, that is a create. */
  isTakeover = false;
  /** Whether its sender claimed no profile of Cambio's, Ontario's or Vaka's. It may have been given one that it meets. */
  isPlain = false;
  /** Set for an update whose narrative is not XHTML. It may keep one that an earlier release stored. */
  narrativeIssue?: Issue;
  /** For the audit record. */
  detail?: string;
  /** Whether its audit record has been written with that of the set that it makes. */
  isAudited = false;
  /** Shared with what it unpacks into, which has no reply of its own. */
  warnings: string[] = [];
  /** All drafts of its request. */
  batch: Draft[] = [];
  readonly targets = new Map<Reference, Target>();

  constructor(
    readonly change: Change,
    public resource: T,
    public profiles: Profile[],
    readonly links: Links,
  ) {
    this.type = change.type;
    this.at = change.at;
  }

  get withheldBy(): Stored['withheldBy'] {
    return this.previous?.withheldBy;
  }

  isOfSamePerson(patientId: string | null): boolean {
    return patientId === this.patientId || this.aliasIds.includes(patientId ?? '');
  }

  /** The others of its type that the request writes for the same patient. */
  siblings(): Draft<T>[] {
    const isSibling = (other: Draft): boolean =>
      other.type === this.type && other.patientId === this.patientId && other.id !== this.id;
    return this.batch.filter((other) => other.action !== 'keep' && isSibling(other)) as Draft<T>[];
  }

  /** Undefined for a reference to a contained resource, or one that has only a display. */
  targetOf<R extends Resource>(reference: Reference | undefined): Target<R> | undefined {
    return reference && (this.targets.get(reference) as Target<R> | undefined);
  }
}

export interface Written<T extends DomainResource = DomainResource> {
  draft: Draft<T>;
  stored: Stored<T>;
  /** False when the answer is a resource that was there, changed or not. */
  isCreated: boolean;
}
