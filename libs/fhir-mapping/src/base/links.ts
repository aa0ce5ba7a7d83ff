import type { Reference, Resource } from 'fhir/r4.js';
import type { JsonObject } from '../json.js';
import { r4 } from './definitions.js';
import type { Definitions, ElementDefinition } from './definitions.js';
import { primitives } from './primitives.js';

export interface FoundReference {
  reference: Reference;
  expression: string;
  /** The types that base FHIR lets it point to. Absent means any. */
  targets?: string[];
}

export interface Links {
  references: FoundReference[];
  /** The other elements that may hold the address of a resource. */
  addresses: { holder: JsonObject; name: string; type: string }[];
}

const extended: ElementDefinition = { type: 'Element' };
const addressTypes = new Set(['uri', 'url', 'oid', 'uuid', 'canonical', 'xhtml']);

/** Everything in a valid resource that points somewhere, also from extensions and contained resources. */
export function linksIn(resource: Resource, at: string, definitions: Definitions = r4): Links {
  const links: Links = { references: [], addresses: [] };
  visit(resource as unknown as JsonObject, 'Resource', at, definitions, links);
  return links;
}

function visit(object: JsonObject, type: string, at: string, definitions: Definitions, links: Links): void {
  const { elements } = definitions.of(type === 'Resource' ? String(object.resourceType) : type);
  for (const name in object) {
    const element = elements.get(name) ?? (name.startsWith('_') ? extended : undefined);
    if (!element || (element.type === 'Resource' && name !== 'contained')) continue;
    const value = object[name];
    if (!primitives.has(element.type)) {
      const items = (Array.isArray(value) ? value : [value]) as (JsonObject | null)[];
      for (let index = 0; index < items.length; index++) {
        const item = items[index];
        if (!item) continue;
        const expression = items === value ? `${at}.${name}[${index}]` : `${at}.${name}`;
        if (element.type === 'Reference')
          links.references.push({ reference: item, expression, targets: element.targets });
        visit(item, element.type, expression, definitions, links);
      }
    } else if (name !== 'system' && addressTypes.has(element.type)) {
      const holder = (Array.isArray(value) ? value : object) as JsonObject;
      for (const key of holder === object ? [name] : Object.keys(holder))
        if (holder[key] !== null) links.addresses.push({ holder, name: key, type: element.type });
    }
  }
}

/** The type and id in `Patient/456`, also at the end of a URL or before a version. */
export function partsOf(
  reference: Reference | undefined,
): { base: string; type: string; id: string } | undefined {
  const [, base = '', type, id] =
    /^(https?:\/\/.*?\/)?([A-Z][A-Za-z]+)\/([A-Za-z0-9.-]{1,64})(?:\/_history\/[\w.-]+)?$/.exec(
      reference?.reference ?? '',
    ) ?? [];
  return type && id ? { base, type, id } : undefined;
}

export function idIn(reference: Reference | undefined): string | undefined {
  return partsOf(reference)?.id;
}

export function referenceTo({ type, id }: { type: string; id: string }): Reference {
  return { reference: `${type}/${id}` };
}
