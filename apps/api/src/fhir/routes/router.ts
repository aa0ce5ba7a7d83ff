import { Injectable } from '@nestjs/common';
import type { Actor } from '../../auth/actor.js';
import { badRequest, Failure, notFound } from '../../platform/failure.js';
import { WorkRunner } from '../../record/unit-of-work.js';
import type { Exchange } from './exchange.js';
import type { FhirCall, FhirReply, FhirRequest, FhirRoute } from './route.js';

/** The routes under /fhir. One table serves HTTP, bundle entries, the capability statement and the API docs. */
@Injectable()
export class FhirRouter {
  readonly routes: FhirRoute[] = [];
  private readonly byFirstSegment = new Map<string, { route: FhirRoute; segments: string[] }[]>();
  private readonly preparations: ((actor: Actor) => Promise<unknown>)[] = [];

  constructor(private readonly runner: WorkRunner) {}

  add(...routes: FhirRoute[]): void {
    for (const route of routes) {
      const segments = route.path.split('/');
      const [first = ''] = segments;
      this.routes.push(route);
      this.byFirstSegment.set(first, [...(this.byFirstSegment.get(first) ?? []), { route, segments }]);
    }
  }

  /** Runs once a caller has been let in, before the route. */
  beforeEachRoute(prepare: (actor: Actor) => Promise<unknown>): void {
    this.preparations.push(prepare);
  }

  async serve(request: FhirRequest, exchange: Exchange): Promise<FhirReply> {
    const { route, call } = this.match(request, exchange);
    exchange.request.routeName ??= `/fhir/${route.path}`;
    if (route.roles) {
      exchange.actAs(route.roles);
      if (route.needs) exchange.requireScope(route.type, route.needs);
      for (const prepare of this.preparations) await prepare(exchange.actor);
    }
    return route.read
      ? this.runner.read(exchange.actor, (work) => route.read(work, call))
      : route.handle(call);
  }

  match(request: FhirRequest, exchange: Exchange): { route: FhirRoute; call: FhirCall } {
    const asked = request.path.split('/');
    // `_search` and `$validate` are never ids.
    const fits = (segment: string, at: number): boolean =>
      segment.startsWith('{') ? !/^($|_search$|_history$|\$)/.test(asked[at] ?? '') : segment === asked[at];
    const candidates = (this.byFirstSegment.get(asked[0] ?? '') ?? []).filter(
      ({ segments }) => segments.length === asked.length && segments.every(fits),
    );
    const method = request.method === 'HEAD' ? 'GET' : request.method;
    const found = candidates.find(({ route }) => route.method === method);
    if (!found)
      throw refusalOf(
        method,
        candidates.map(({ route }) => route.method),
      );

    const { route, segments } = found;
    const [stray] = route.queryParameters ? [] : request.query;
    if (stray)
      throw badRequest(
        `${stray[0].slice(0, 80)} is not a parameter of ${route.method} ${route.path || '/fhir'}.`,
      );
    const parameters = asked.filter((_, at) => segments[at]?.startsWith('{'));
    return { route, call: Object.assign({ exchange, parameters }, request) };
  }
}

function refusalOf(method: string, allowed: string[]): Failure {
  if (allowed.length === 0)
    return notFound('There is no such resource type or operation. /fhir/metadata lists them.');
  const reason = method === 'DELETE' ? 'Nothing is ever deleted. ' : '';
  return new Failure(405, `${reason}This takes ${allowed.join(' and ')}.`, { allow: allowed.join(', ') });
}
