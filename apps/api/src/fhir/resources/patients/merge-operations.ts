import { Injectable } from '@nestjs/common';
import type { Parameters, ParametersParameter, Patient } from 'fhir/r4.js';
import { replacedBy, stringifyJson } from '#fhir-mapping';
import type { LaterWrite } from '../../../patients/merging/merge.js';
import { MergeService } from '../../../patients/merging/merge.service.js';
import { Stored } from '../../../record/store/stored.js';
import type { UnitOfWork } from '../../../record/unit-of-work.js';
import { WorkRunner } from '../../../record/work-runner.js';
import { notices } from '../../outcome.js';
import { Registry } from '../../registry.js';
import type { Exchange } from '../../routes/exchange.js';
import { jsonReply } from '../../routes/route.js';
import type { FhirCall, FhirReply, FhirRoute } from '../../routes/route.js';
import { FhirRouter } from '../../routes/router.js';
import { mergeExample, unmergeDefinition } from './merge-definitions.js';
import { asSurvivor, hasIdentifier } from './merge-links.js';
import { findPatient, inputsOf } from './merge-parameters.js';
import type { MergeInputs, NamedPatient } from './merge-parameters.js';

const common = {
  method: 'POST',
  type: 'Patient',
  roles: ['integration', 'privacy-officer'],
  needs: 'update',
  takes: { schema: 'Parameters', examples: { 'A reserve number and a personnummer': mergeExample } },
  gives: { schema: 'Parameters' },
} satisfies Partial<FhirRoute>;

/** HL7's `Patient/$merge`, and Vaka's own `$unmerge`. */
@Injectable()
export class MergeOperations {
  constructor(
    private readonly runner: WorkRunner,
    private readonly merges: MergeService,
    private readonly registry: Registry,
    router: FhirRouter,
  ) {
    router.add(
      {
        ...common,
        path: 'Patient/$merge',
        summary: 'Make two records one person',
        capability: {
          operation: [{ name: 'merge', definition: 'http://hl7.org/fhir/OperationDefinition/Patient-merge' }],
        },
        handle: (call) => this.serve(call, 'merge'),
      },
      {
        ...common,
        path: 'Patient/$unmerge',
        summary: 'Undo a merge, and list what was recorded since',
        definition: unmergeDefinition,
        capability: { operation: [{ name: 'unmerge', definition: unmergeDefinition.url }] },
        handle: (call) => this.serve(call, 'unmerge'),
      },
    );
  }

  private serve(call: FhirCall, action: 'merge' | 'unmerge'): Promise<FhirReply> {
    const { exchange } = call;
    return this.runner.write(exchange.actor, { action, resource: call.path }, async (work) => {
      const input = call.body() as Parameters;
      const outputs = await this[action](inputsOf(input), work, exchange);
      const reply: Parameters = {
        resourceType: 'Parameters',
        parameter: [{ name: 'input', resource: input }, ...outputs],
      };
      return jsonReply(reply);
    });
  }

  private async merge(
    { isPreview, ...named }: MergeInputs,
    work: UnitOfWork,
    exchange: Exchange,
  ): Promise<ParametersParameter[]> {
    const [source, target] = [await this.find(named.source, work), await this.find(named.target, work)];
    await this.merges.merge(work, { sourceId: source.id, targetId: target.id, isPreview });
    const result = isPreview
      ? new Stored({ ...target, json: stringifyJson(asSurvivor(target.resource, source.resource)) })
      : await work.store.byId('Patient', target.id);
    const shown = result && exchange.showAfterWrite(result);
    const done = isPreview ? 'Nothing is changed. A merge would replace' : 'The merge has replaced';
    return [
      { name: 'outcome', resource: notices([], `${done} ${source.path} by ${target.path}.`) },
      ...(shown ? [{ name: 'result', resource: JSON.parse(shown) as Patient }] : []),
    ];
  }

  private async unmerge(
    { isPreview, ...named }: MergeInputs,
    work: UnitOfWork,
  ): Promise<ParametersParameter[]> {
    const source = await this.findReplaced(named.source, work);
    const target = await this.findReplaced(named.target, work, replacedBy(source.resource));
    const writes = await this.merges.unmerge(work, { sourceId: source.id, targetId: target.id, isPreview });
    const done = isPreview ? 'Nothing is changed. An unmerge would part' : 'The unmerge has parted';
    const outcome = notices([], `${done} ${source.path} from ${target.path}.`);
    if (writes.length > 0)
      outcome.issue.push({
        severity: 'warning',
        code: 'business-rule',
        diagnostics: 'What was recorded since the merge stays where it is. Check whose each later-write is.',
      });
    return [{ name: 'outcome', resource: outcome }, ...writes.map(parameterOf)];
  }

  private find(named: NamedPatient, work: UnitOfWork): Promise<Stored<Patient>> {
    return findPatient(named, this.registry.of('Patient'), work);
  }

  /** An old number leads to the survivor. Here it means the record that it came from, or `likelyId` if that has it. */
  private async findReplaced(
    named: NamedPatient,
    work: UnitOfWork,
    likelyId?: string,
  ): Promise<Stored<Patient>> {
    const found = await this.find(named, work);
    if (named.reference?.reference !== undefined) return found;
    const holders = (await work.store.recordsOf([found.id])).filter(({ resource }) =>
      named.identifiers.every((each) => hasIdentifier(resource, each, found.resource)),
    );
    const first = holders.find(({ id }) => holders.every(({ resource }) => replacedBy(resource) !== id));
    return holders.find(({ id }) => id === likelyId) ?? first ?? found;
  }
}

const parameterOf = ({ type, reference, at }: LaterWrite): ParametersParameter => ({
  name: 'later-write',
  part: [
    { name: 'type', valueCode: type },
    { name: 'reference', valueUri: reference },
    { name: 'time', valueInstant: at.toISOString() },
  ],
});
