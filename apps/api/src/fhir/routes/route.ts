import type { CapabilityStatementRestResource, Resource } from 'fhir/r4.js';
import type { Role } from '../../auth/actor.js';
import type { Interaction } from '../declaration.js';
import type { Query } from '../search/search-request.js';
import type { ReadWork } from '../../record/unit-of-work.js';
import type { Stored } from '../../record/store/stored.js';
import type { Exchange } from './exchange.js';

/** A request, whether it came by itself or as an entry of a bundle. */
export interface FhirRequest {
  method: string;
  /** Below /fhir, without slashes at either end. */
  path: string;
  query: Query;
  /** Parsed when first asked for, which is after the caller has been let in. */
  body(): unknown;
  ifMatch?: string;
  ifNoneExist?: string;
}

export interface FhirCall extends FhirRequest {
  exchange: Exchange;
  /** The values for `{…}` in the route's path, in order. */
  parameters: string[];
}

export interface FhirReply {
  status: number;
  json?: string;
  /** The version that the reply is about, which gives its ETag. */
  stored?: Stored;
  /** The answer to a write, which gives its Location. */
  isWrite?: boolean;
  warnings?: string[];
}

interface RouteFacts {
  method: 'GET' | 'POST' | 'PUT';
  /** Like `Encounter/{id}/$invalidate`. */
  path: string;
  /** The resource type that it is listed under. */
  type: string;
  summary: string;
  /** Absent for a conformance resource, which is public. */
  roles?: Role[];
  /** What SMART scopes must allow on `type`. */
  needs?: Interaction;
  takes?: { schema: string; examples?: Record<string, Resource> };
  gives: { schema: string; statuses?: number[] };
  queryParameters?: { name: string; description?: string; example?: string }[];
  /** What it adds to the capability statement. */
  capability?: Partial<CapabilityStatementRestResource>;
}

/** A route that only reads can also run inside a transaction bundle. */
export type FhirRoute = RouteFacts &
  (
    | { read(work: ReadWork, call: FhirCall): Promise<FhirReply>; handle?: never }
    | { handle(call: FhirCall): Promise<FhirReply> | FhirReply; read?: never }
  );

export function jsonReply(resource: Resource, status = 200): FhirReply {
  return { status, json: JSON.stringify(resource) };
}
