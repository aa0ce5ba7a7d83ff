import type { CapabilityStatement, CapabilityStatementRestResource } from 'fhir/r4.js';
import { currentDate } from '../../platform/clock.js';
import { version } from '../../platform/version.js';
import type { Registry } from '../registry.js';
import { jsonPatchType } from '../routes/json-patch.js';
import type { FhirRoute } from '../routes/route.js';

const started = currentDate().toISOString();

/** Says what the registered routes say of themselves, and so cannot promise what is not served. */
export function capabilityStatement(
  routes: FhirRoute[],
  registry: Registry,
  base: string,
): CapabilityStatement {
  const resources = new Map<string, Record<string, unknown>>();
  for (const { type, capability } of routes.filter((route) => route.capability)) {
    const resource = resources.get(type) ?? outlineOf(type, registry);
    for (const [name, value] of Object.entries(capability ?? {}))
      resource[name] = Array.isArray(value) ? [resource[name] ?? [], value].flat() : value;
    resources.set(type, resource);
  }
  return {
    resourceType: 'CapabilityStatement',
    name: 'Vaka',
    status: 'active',
    date: started,
    kind: 'instance',
    software: { name: 'Vaka', version },
    implementation: { description: 'Vaka', url: base },
    fhirVersion: '4.0.1',
    format: ['json', 'application/fhir+json'],
    patchFormat: [jsonPatchType],
    rest: [
      {
        mode: 'server',
        security: {
          description: `A bearer JWT with a role. SMART resource scopes, version 1 or 2, narrow it. ${base}/.well-known/smart-configuration says where to get one.`,
        },
        resource: [...resources.values()] as unknown as CapabilityStatementRestResource[],
        interaction: [{ code: 'transaction' }, { code: 'batch' }],
      },
    ],
  };
}

function outlineOf(type: string, registry: Registry): Record<string, unknown> {
  const declaration = registry.find(type);
  if (!declaration) return { type };
  const profiles = declaration.profiles.flatMap(({ url, aliases = [] }) => [url, ...aliases]);
  return {
    type,
    supportedProfile: profiles.length > 0 ? profiles : undefined,
    versioning: declaration.access.update ? 'versioned-update' : 'versioned',
  };
}
