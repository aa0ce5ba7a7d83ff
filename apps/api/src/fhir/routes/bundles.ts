import { Injectable } from '@nestjs/common';
import type { Bundle, BundleEntry } from 'fhir/r4.js';
import { claims, flatMap } from '#fhir-mapping';
import type { Role } from '../../auth/actor.js';
import { badRequest, Failure, unprocessable } from '../../platform/failure.js';
import { FailureFilter } from '../../platform/http/failure-filter.js';
import { limits } from '../../platform/limits.js';
import type { Interaction, ResourceDeclaration } from '../declaration.js';
import { outcomeOf } from '../outcome.js';
import { Registry } from '../registry.js';
import { WorkRunner } from '../../record/work-runner.js';
import { bundleIn, requestIn } from './bundle-entries.js';
import { bundleJson, entryJson, responseEntry, statusLine } from './bundle-json.js';
import { changeOf, Changes } from './changes.js';
import type { Exchange } from './exchange.js';
import type { FhirCall, FhirReply, FhirRoute } from './route.js';
import { FhirRouter } from './router.js';

/** A kind of bundle that `POST /Bundle` takes. */
export interface BundleKind {
  url: string;
  /** Whether a bundle that claims no profile is of this kind. */
  recognises(bundle: Bundle): boolean;
  examples: Record<string, Bundle>;
  handle(bundle: Bundle, exchange: Exchange): Promise<FhirReply>;
}

const writers: Role[] = ['clinician', 'integration', 'patient'];

/** Transactions and batches at `POST /fhir`, and the modules' own bundles at `POST /fhir/Bundle`. */
@Injectable()
export class Bundles {
  private readonly kinds: BundleKind[] = [];
  /** For the API docs. The modules add to them. */
  readonly transactionExamples: Record<string, Bundle> = {};

  constructor(
    private readonly router: FhirRouter,
    private readonly registry: Registry,
    private readonly runner: WorkRunner,
    private readonly changes: Changes,
    private readonly failures: FailureFilter,
  ) {}

  accept(kind: BundleKind): void {
    this.kinds.push(kind);
  }

  routes(): FhirRoute[] {
    const examples = Object.fromEntries(flatMap(this.kinds, (kind) => Object.entries(kind.examples)));
    return [
      {
        method: 'POST',
        path: '',
        type: 'Bundle',
        summary: 'Run a transaction (all or nothing) or a batch',
        roles: writers,
        takes: { schema: 'Bundle', examples: this.transactionExamples },
        gives: { schema: 'Bundle' },
        handle: (call) => this.run(call),
      },
      {
        method: 'POST',
        path: 'Bundle',
        type: 'Bundle',
        summary: 'Store a NEWS2 with its vital signs, or a machine’s dispenses',
        roles: ['clinician', 'integration'],
        takes: { schema: 'Bundle', examples },
        gives: { schema: 'Resource', statuses: [201, 200] },
        capability: { interaction: [{ code: 'create' }], supportedProfile: this.kinds.map(({ url }) => url) },
        handle: (call) => this.receive(call),
      },
    ];
  }

  /** Runs the entries as one transaction. Writes go first, whatever the order. */
  async transact(entries: BundleEntry[], exchange: Exchange): Promise<FhirReply[]> {
    const steps = entries.map((entry, index) => {
      const { route, call } = this.router.match(requestIn(entry, index, exchange), exchange);
      const declaration = this.registry.find(route.type);
      if (!declaration || !route.needs || (route.path.includes('$') && !route.read))
        throw badRequest(
          `Bundle.entry[${index}] cannot be part of a transaction. Send it by itself, or in a batch.`,
        );
      const change = route.read ? undefined : changeOf(route.type, call, `Bundle.entry[${index}].resource`);
      if (change) change.fullUrl = entry.fullUrl;
      return { route, call, change, need: [declaration, route.needs] as [ResourceDeclaration, Interaction] };
    });
    exchange.permit(steps.map(({ need }) => need));

    const changes = flatMap(steps, ({ change }) => change ?? []);
    return this.runner.write(exchange.actor, { action: 'create', resource: 'Bundle' }, async (work) => {
      const written = await this.changes.write(work, changes, exchange);
      const replies: FhirReply[] = [];
      const budget = new ReplyBudget();
      for (const { route, call, change } of steps) {
        replies.push(change ? (written.shift() as FhirReply) : budget.spend(await route.read?.(work, call)));
        budget.check();
      }
      return replies;
    });
  }

  private async run(call: FhirCall): Promise<FhirReply> {
    const { exchange } = call;
    const { type, entry = [] } = bundleIn(call.body());
    if (type === 'batch')
      return { status: 200, json: bundleJson('batch-response', await this.batch(entry, exchange)) };
    if (type !== 'transaction')
      throw badRequest('Bundle.type must be transaction or batch. A collection goes to POST /fhir/Bundle.');
    return transactionResponse(await this.transact(entry, exchange), exchange);
  }

  private async batch(entries: BundleEntry[], exchange: Exchange): Promise<string[]> {
    const responses: string[] = [];
    const budget = new ReplyBudget();
    for (const [index, entry] of entries.entries()) {
      try {
        budget.check();
        responses.push(
          responseEntry(
            budget.spend(await this.router.serve(requestIn(entry, index, exchange), exchange)),
            exchange,
          ),
        );
      } catch (error) {
        const failure = await this.failures.settle(error, exchange.request);
        responses.push(
          entryJson({ response: { status: statusLine(failure.status), outcome: outcomeOf(failure) } }),
        );
      }
    }
    return responses;
  }

  private receive(call: FhirCall): Promise<FhirReply> {
    const bundle = bundleIn(call.body());
    const kind =
      this.kinds.find(({ url }) => claims(bundle, { url })) ??
      this.kinds.find((each) => each.recognises(bundle));
    if (!kind)
      throw unprocessable([
        {
          field: 'Bundle.meta.profile',
          message: `Bundle.meta.profile must be ${this.kinds.map(({ url }) => url).join(' or ')}.`,
        },
      ]);
    return kind.handle(bundle, call.exchange);
  }
}

export function transactionResponse(replies: FhirReply[], exchange: Exchange, status = 200): FhirReply {
  return {
    status,
    json: bundleJson(
      'transaction-response',
      replies.map((reply) => responseEntry(reply, exchange)),
    ),
  };
}

/** Five hundred searches of five hundred results each would not fit in memory. */
class ReplyBudget {
  private characters = 0;

  spend(reply: FhirReply = { status: 200 }): FhirReply {
    this.characters += reply.json?.length ?? 0;
    return reply;
  }

  check(): void {
    if (this.characters > 2 * limits.bodyBytes)
      throw new Failure(413, 'The replies to this bundle are past 10 MB. Send the rest in another.');
  }
}
