import type { Encounter, OperationDefinition, Parameters } from 'fhir/r4.js';
import { baseIssues, cambio, isObject, isOutpatient } from '#fhir-mapping';
import { refuseIfAny } from '../../outcome.js';
import type { FhirCall, FhirReply, FhirRoute } from '../../routes/route.js';
import { lockNameOf } from '../../../record/unit-of-work.js';
import type { WorkRunner } from '../../../record/work-runner.js';
import type { Writer } from '../../writing/writer.js';
import { badRequest, conflict, notFound, unprocessable } from '../../../platform/failure.js';

const id = 'InvalidateEncounter';
const url = 'https://fhir.cambio.se/OperationDefinition/InvalidateEncounter';

const definition: OperationDefinition = {
  resourceType: 'OperationDefinition',
  id,
  // Cambio's spelling. The profile also fixes the two `documentation` texts.
  meta: { profile: [cambio('OperationDefinitonInvalidateEncounter')] },
  url,
  name: id,
  status: 'active',
  kind: 'operation',
  affectsState: true,
  code: 'invalidate',
  resource: ['Encounter'],
  system: false,
  type: false,
  instance: true,
  parameter: [
    {
      name: 'versionId',
      use: 'in',
      min: 1,
      max: '1',
      type: 'id',
      documentation: 'Version specific identifier of the Encounter that shall be invalidated.',
    },
    {
      name: 'reason',
      use: 'in',
      min: 1,
      max: '1',
      type: 'string',
      documentation: 'Reason for why the encounter is invalidated.',
    },
  ],
};

const example: Parameters = {
  resourceType: 'Parameters',
  parameter: [
    { name: 'versionId', valueId: '1' },
    { name: 'reason', valueString: 'Booked for the wrong patient' },
  ],
};

export function invalidateRoutes(runner: WorkRunner, writer: Writer): FhirRoute[] {
  function invalidate(call: FhirCall): Promise<FhirReply> {
    const { versionId, reason } = inputsOf(call.body());
    const {
      exchange,
      parameters: [encounterId = ''],
    } = call;
    return runner.write(
      exchange.actor,
      { action: 'invalidate', resource: `Encounter/${encounterId.slice(0, 64)}` },
      async (work) => {
        await work.transaction.lock([lockNameOf(encounterId)]);
        const current = await work.store.byId<Encounter>('Encounter', encounterId);
        if (!current) throw notFound('There is no such Encounter.');
        work.attempt.patients = current.patientId ? [current.patientId] : [];
        if (!isOutpatient(current.resource))
          throw unprocessable('Only an outpatient encounter can be invalidated.');
        if (versionId !== String(current.version))
          throw conflict(`The encounter is at version ${current.version}, not ${versionId}.`);
        if (current.resource.status === 'entered-in-error')
          throw unprocessable('The encounter is already invalidated.');

        const [stored = current] = await writer.amend(
          work,
          [[current, { ...current.resource, status: 'entered-in-error' }]],
          'invalidate',
          reason.slice(0, 1000),
        );
        return {
          status: 200,
          stored,
          json: exchange.showAfterWrite(stored, current),
          isWrite: true,
        };
      },
    );
  }

  return [
    {
      method: 'POST',
      path: 'Encounter/{id}/$invalidate',
      type: 'Encounter',
      summary: 'Mark an outpatient encounter as entered in error',
      roles: ['clinician', 'integration'],
      needs: 'update',
      takes: { schema: 'Parameters', examples: { 'The first version': example } },
      gives: { schema: 'Encounter' },
      capability: { operation: [{ name: 'invalidate', definition: url }] },
      definition,
      handle: invalidate,
    },
  ];
}

function inputsOf(body: unknown): { versionId: string; reason: string } {
  if (!isObject(body) || body.resourceType !== 'Parameters')
    throw badRequest('The body must be Parameters, with versionId and reason.');
  refuseIfAny(baseIssues(body, 'Parameters'));
  const { parameter = [] } = body as unknown as Parameters;

  const faults = parameter.flatMap(({ name }) =>
    name === 'versionId' || name === 'reason'
      ? []
      : [`${name.slice(0, 80)} is not a parameter of $invalidate.`],
  );
  const valueOf = (name: string, type: 'valueId' | 'valueString'): string => {
    const [given, again] = parameter.filter((each) => each.name === name);
    if (!given?.[type] || again) faults.push(`The parameter ${name} is required, once, as ${type}.`);
    return given?.[type] ?? '';
  };
  const inputs = { versionId: valueOf('versionId', 'valueId'), reason: valueOf('reason', 'valueString') };
  if (faults.length > 0)
    throw badRequest(faults.map((message) => ({ field: 'Parameters.parameter', message })));
  return inputs;
}
