import { Injectable } from '@nestjs/common';
import { flatMap } from '#fhir-mapping';
import { notFound, unprocessable } from '../../platform/failure.js';
import type { Stored } from '../../record/store/stored.js';
import { lockNameOf } from '../../record/unit-of-work.js';
import type { UnitOfWork } from '../../record/unit-of-work.js';
import { refuseIfWithheld } from '../../record/withheld.js';
import { Registry } from '../registry.js';
import { Searcher } from '../search/searcher.js';
import type { Change, Written } from '../writing/draft.js';
import { checkVersion, conditionLockOf, lockOnlyMatch } from '../writing/overwriting.js';
import { Writer } from '../writing/writer.js';
import type { Exchange } from './exchange.js';
import { applyPatch, patchIn } from './json-patch.js';
import { conditionOf } from './query-string.js';
import type { FhirCall, FhirReply } from './route.js';
import { isSubsetted } from './subsets.js';

/** What a create, an update or a patch asks for. A patch's `resource` is still its list of operations. */
export interface AskedChange extends Change {
  isPatch?: boolean;
}

export function changeOf(type: string, call: FhirCall, at = type): AskedChange {
  const [id] = call.parameters;
  const isCreate = call.route.method === 'POST';
  return {
    type,
    at,
    id,
    resource: call.body(),
    ifMatch: call.ifMatch,
    ifNoneExist: isCreate ? conditionOf(call.ifNoneExist) : undefined,
    updateWhere: !isCreate && id === undefined ? call.query : undefined,
    isPatch: call.route.method === 'PATCH',
    isNextRelease: call.exchange.sendsNextRelease,
  };
}

/** Takes a request's changes to the writer, and gives a reply to each. */
@Injectable()
export class Changes {
  constructor(
    private readonly registry: Registry,
    private readonly searcher: Searcher,
    private readonly writer: Writer,
  ) {}

  async write(work: UnitOfWork, asked: AskedChange[], exchange: Exchange): Promise<FhirReply[]> {
    const changes = asked.some(({ isPatch }) => isPatch)
      ? await this.withPatchesApplied(work, asked, exchange)
      : asked;
    const written = await this.writer.write(work, changes);
    const byChange = new Map(written.map((result) => [result.draft.change, result]));
    return changes.map((change) => this.replyTo(byChange.get(change) as Written, exchange));
  }

  /** Only now is it known whether a conditional update creates. A refusal rolls the write back. */
  private replyTo({ draft, stored, isCreated }: Written, exchange: Exchange): FhirReply {
    const { type, at, change, previous } = draft;
    if (isCreated && change.updateWhere) exchange.require(type, 'create');
    if (
      previous &&
      draft.action === 'update' &&
      isSubsetted(change.resource) &&
      !isSubsetted(previous.resource)
    )
      throw unprocessable([
        {
          field: `${at}.meta.tag`,
          message: `${at} is tagged SUBSETTED, and would erase the rest. Read it whole, or send a patch.`,
        },
      ]);
    const json = isCreated ? exchange.show(stored) : exchange.showAfterWrite(stored, previous);
    return { status: isCreated ? 201 : 200, stored, json, isWrite: true, warnings: draft.warnings };
  }

  private async withPatchesApplied(
    work: UnitOfWork,
    asked: AskedChange[],
    exchange: Exchange,
  ): Promise<Change[]> {
    // All at once, as the writer takes them, so that two bundles do not wait for each other.
    await work.transaction.lock(
      flatMap(asked, ({ id, type, updateWhere, ifNoneExist }) => {
        if (id !== undefined) return [lockNameOf(id)];
        return (updateWhere ?? ifNoneExist) ? [conditionLockOf(work.careProvider, type)] : [];
      }),
    );
    const changes: Change[] = [];
    for (const change of asked)
      changes.push(change.isPatch ? await this.asUpdate(work, change, exchange) : change);
    return changes;
  }

  /**
   * A patch is a read and an update under one lock. It acts on what a read would show, so that neither `test`
   * nor `copy` can reach a protected address.
   */
  private async asUpdate(work: UnitOfWork, change: AskedChange, exchange: Exchange): Promise<Change> {
    const { type, at, fullUrl } = change;
    exchange.require(type, 'read');
    const patch = patchIn(change.resource);
    const current = await this.targetOf(work, change);
    if (current.patientId) work.attempt.patients = [current.patientId];
    refuseIfWithheld(current);
    await work.auditReading({ action: 'read', resource: current.path, detail: 'For a patch' }, [current]);
    checkVersion(current, change.ifMatch);
    const resource = applyPatch(exchange.show(current), patch);
    return { type, at, fullUrl, id: current.id, resource, isNextRelease: exchange.showsNextRelease(type) };
  }

  private async targetOf(work: UnitOfWork, { type, id, at, updateWhere }: Change): Promise<Stored> {
    const search =
      updateWhere &&
      (await this.searcher.existing(work, this.registry.of(type), updateWhere, undefined, 'patch'));
    const target = await (search ? lockOnlyMatch(work, search, at) : work.store.byId(type, id));
    if (!target)
      throw notFound(search ? `No ${type} meets the condition of ${at}.` : `There is no such ${type}.`);
    return target;
  }
}
