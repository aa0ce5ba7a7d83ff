import type { ResourceDeclaration } from '../declaration.js';
import { parameterTypes } from '../search/query-reader.js';
import type { WorkRunner } from '../../record/work-runner.js';
import { validate } from '../writing/validation.js';
import { changeOf } from './changes.js';
import type { Changes } from './changes.js';
import { jsonReply } from './route.js';
import type { FhirCall, FhirReply, FhirRoute } from './route.js';

export function writeRoutes(
  declaration: ResourceDeclaration,
  runner: WorkRunner,
  changes: Changes,
): FhirRoute[] {
  const { type, access, examples } = declaration;
  const handle = (call: FhirCall): Promise<FhirReply> => {
    const change = changeOf(type, call);
    const action = call.route.needs === 'update' ? 'update' : 'create';
    return runner.write(
      call.exchange.actor,
      { action, resource: call.path.slice(0, 200) },
      async (work) => (await changes.write(work, [change], call.exchange))[0] as FhirReply,
    );
  };

  const routes: FhirRoute[] = [];
  if (access.create) {
    routes.push({
      method: 'POST',
      path: type,
      type,
      summary: 'Create',
      roles: access.create,
      needs: 'create',
      takes: { schema: type, examples },
      gives: { schema: type, statuses: [201, 200] },
      capability: { interaction: [{ code: 'create' }], conditionalCreate: true },
      handle,
    });
  }
  if (access.update) {
    const update = { type, roles: access.update, needs: 'update', gives: { schema: type }, handle } as const;
    const queryParameters = parameterTypes(declaration).map(([name, description]) => ({ name, description }));
    routes.push(
      {
        ...update,
        method: 'PUT',
        path: `${type}/{id}`,
        summary: 'Update: send what you read, changed',
        takes: { schema: type },
        capability: { interaction: [{ code: 'update' }], updateCreate: false },
      },
      {
        ...update,
        method: 'PUT',
        path: type,
        summary: 'Update the one that meets the condition, or create it',
        takes: { schema: type },
        gives: { schema: type, statuses: [201, 200] },
        queryParameters,
        capability: { conditionalUpdate: true },
      },
      {
        ...update,
        method: 'PATCH',
        path: `${type}/{id}`,
        summary: 'Change a part, by JSON Patch',
        capability: { interaction: [{ code: 'patch' }] },
      },
      {
        ...update,
        method: 'PATCH',
        path: type,
        summary: 'Patch the one that meets the condition',
        queryParameters,
      },
    );
  }
  routes.push({
    method: 'POST',
    path: `${type}/$validate`,
    type,
    summary: 'Check without storing. References are not looked up',
    roles: [...new Set([...(access.create ?? []), ...(access.read ?? [])])],
    takes: { schema: type, examples },
    gives: { schema: 'OperationOutcome' },
    queryParameters: [
      {
        name: 'profile',
        description: 'A profile to hold it to, besides those it claims, or that of base R4',
      },
    ],
    capability: {
      operation: [
        { name: 'validate', definition: 'http://hl7.org/fhir/OperationDefinition/Resource-validate' },
      ],
    },
    handle: (call) => jsonReply(validate(declaration, changeOf(type, call), call.query)),
  });
  return routes;
}
