import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Bundle, Observation } from 'fhir/r4.js';
import { cambio, issue, kindOfObservation, millisOf, observationKinds } from '#fhir-mapping';
import type { Clinician } from '../../../auth/actor.js';
import { StaffDirectory } from '../../../directory/staff-directory.js';
import { invalidResource, refuseIfAny } from '../../outcome.js';
import { Registry } from '../../registry.js';
import { bundleIn } from '../../routes/bundle-entries.js';
import { Bundles } from '../../routes/bundles.js';
import type { Exchange } from '../../routes/exchange.js';
import type { FhirReply } from '../../routes/route.js';
import { FhirRouter } from '../../routes/router.js';
import { WorkRunner } from '../../../record/work-runner.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import type { Stored } from '../../../record/store/stored.js';
import type { Change, Draft } from '../../writing/draft.js';
import { inspect } from '../../writing/inspection.js';
import { Resolver } from '../../writing/resolver.js';
import { Writer } from '../../writing/writer.js';
import { badRequest, conflict } from '../../../platform/failure.js';
import { news2Collection, news2Transaction } from './examples.js';
import { Invalidation } from './invalidation.js';
import { ReceivedBundleRepository } from './received-bundle.repository.js';
import type { Received } from './received-bundle.repository.js';

/** A NEWS2 and its vital signs as one collection, which its sender may repeat or replace under an id of their own. */
@Injectable()
export class News2Bundles {
  constructor(
    private readonly registry: Registry,
    private readonly runner: WorkRunner,
    private readonly writer: Writer,
    private readonly invalidation: Invalidation,
    private readonly staff: StaffDirectory,
    private readonly received: ReceivedBundleRepository,
    bundles: Bundles,
    router: FhirRouter,
  ) {
    const examples = { 'A NEWS2 collection': news2Collection };
    bundles.transactionExamples['A NEWS2 with its vital signs'] = news2Transaction;
    bundles.accept({
      url: cambio('BundleNews2/v1'),
      recognises: ({ entry }) => !!entry?.some(({ resource }) => resource?.resourceType === 'Observation'),
      examples,
      // Without a time to compare, an id in a POST says nothing about earlier bundles.
      handle: (bundle, exchange) => this.receive(bundle, exchange, bundle.meta?.lastUpdated && bundle.id),
    });
    router.add({
      method: 'PUT',
      path: 'subscription/Bundle/{externalId}',
      type: 'Bundle',
      summary: 'Store or replace a NEWS2 under the sender’s own id',
      roles: ['clinician'],
      takes: { schema: 'Bundle', examples },
      gives: { schema: 'Observation', statuses: [201, 200] },
      handle: (call) => this.receive(bundleIn(call.body()), call.exchange, call.parameters[0]),
    });
  }

  private async receive(bundle: Bundle, exchange: Exchange, externalId?: string): Promise<FhirReply> {
    exchange.permit([[this.registry.of('Observation'), 'create']]);
    if (externalId && externalId.length > 200) throw badRequest('An external id may be 200 characters long.');
    const clinician = exchange.actor as Clinician;
    const changes = changesIn(bundle);
    const { practitioner } = await this.staff.assignmentOf(clinician);

    return this.runner.write(clinician, { action: 'create', resource: 'Bundle' }, async (work) => {
      const arrival = arrivalOf(bundle);
      const earlier = externalId ? await this.received.lockAndFind(work, externalId) : undefined;
      if (earlier && !replaces(arrival, earlier)) return this.repeatOf(earlier, changes, work, exchange);

      const written = await this.writer.write(work, changes);
      const { stored } = theNews2(
        written.map((each) => ({ resource: each.draft.resource, stored: each.stored })),
      );
      if (earlier) {
        const { patientId } = await this.news2Of(earlier, work);
        if (!(await isSamePerson(patientId, stored, work))) throw idTaken();
        const reused = written.flatMap(({ draft }) => [...draft.targets.values()].map(({ id }) => id));
        const observationIds = earlier.observationIds.filter((id) => !reused.includes(id));
        const reason = `Replaced by ${stored.path}, from a newer bundle with the same id.`;
        await this.invalidation.retract(
          { patientId: patientId ?? '', observationIds, reason },
          practitioner,
          work,
        );
      }
      if (externalId)
        await this.received.save(work, externalId, {
          ...arrival,
          news2Id: stored.id,
          observationIds: written.map((each) => each.stored.id),
        });
      return {
        status: 201,
        stored,
        json: exchange.show(stored),
        isWrite: true,
        warnings: [...new Set(written.flatMap(({ draft }) => draft.warnings))],
      };
    });
  }

  private async repeatOf(
    earlier: Received,
    changes: Change[],
    work: UnitOfWork,
    exchange: Exchange,
  ): Promise<FhirReply> {
    const inspections = changes.map((change) => inspect(change, this.registry.of('Observation')));
    refuseIfAny(inspections.flatMap(({ issues }) => issues));
    const drafts = inspections.flatMap((each) => each.drafts) as Draft<Observation>[];
    refuseIfAny(await new Resolver(work, this.registry, drafts).resolve());

    const draft = theNews2(drafts);
    const stored = await this.news2Of(earlier, work);
    if (!(await isSamePerson(draft.targetOf(draft.resource.subject)?.id, stored, work))) throw idTaken();
    work.audit({ action: 'read', resource: stored.path, detail: 'A repeated bundle' }, [stored]);
    return {
      status: 200,
      stored,
      json: exchange.showAfterWrite(stored),
      isWrite: true,
    };
  }

  private async news2Of({ news2Id }: Received, { store }: UnitOfWork): Promise<Stored> {
    return (await store.byId('Observation', news2Id)) as Stored;
  }
}

async function isSamePerson(
  id: string | null | undefined,
  { patientId }: Stored,
  { store }: UnitOfWork,
): Promise<boolean> {
  return id === patientId || (await store.recordsOf([patientId ?? ''])).some((record) => record.id === id);
}

/** Two senders may count from 1. Neither set may be lost, or strike out the other. */
const idTaken = (): Error => conflict('A bundle for another patient has this id.');

function changesIn({ type, entry = [] }: Bundle): Change[] {
  if (type !== 'collection' && type !== 'transaction')
    throw invalidResource([issue('Bundle.type', 'must be collection')]);
  const changes = entry.map(({ resource, fullUrl }, index) => ({
    type: 'Observation',
    resource,
    fullUrl,
    at: `Bundle.entry[${index}].resource`,
  }));
  refuseIfAny(
    changes.flatMap(({ resource, at }) =>
      resource?.resourceType === 'Observation' ? [] : [issue(at, 'must be an Observation', 'structure')],
    ),
  );
  return changes;
}

function theNews2<T extends { resource: object }>(candidates: T[]): T {
  const [found, another] = candidates.filter(
    ({ resource }) => kindOfObservation(resource as Observation) === observationKinds.NEWS2,
  );
  if (!found || another)
    throw invalidResource([issue('Bundle.entry', 'must hold exactly one NEWS2', 'required')]);
  return found;
}

function arrivalOf({ meta, entry }: Bundle): Pick<Received, 'lastUpdated' | 'digest'> {
  const digest = createHash('sha256')
    .update(JSON.stringify(entry ?? []))
    .digest('base64');
  return { lastUpdated: meta?.lastUpdated ? millisOf(meta.lastUpdated) : null, digest };
}

function replaces(
  { lastUpdated, digest }: Pick<Received, 'lastUpdated' | 'digest'>,
  earlier: Received,
): boolean {
  if (lastUpdated !== null) return lastUpdated > (earlier.lastUpdated ?? -Infinity);
  if (digest === earlier.digest) return false;
  throw invalidResource([
    issue('Bundle.meta.lastUpdated', 'is required to replace an earlier bundle', 'required'),
  ]);
}
