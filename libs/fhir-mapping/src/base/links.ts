import type { Reference, Resource } from 'fhir/r4.js';
import type { JsonObject } from '../json.js';
import { r4 } from './definitions.js';
import type { Definitions } from './definitions.js';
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
  addresses: { holder: JsonObject; name: string }[];
}

const addressTypes = new Set(['uri', 'url', 'canonical', 'xhtml']);

/** Everything in a valid resource that points somewhere, also from extensions and contained resources. */
export function linksIn(resource: Resource, at: string, definitions: Definitions = r4): Links {
  const links: Links = { references: [], addresses: [] };

  function visit(object: JsonObject, type: string, expression: string): void {
    const { elements } = definitions.of(type === 'Resource' ? String(object.resourceType) : type);
    for (const name in object) {
      const element = name.startsWith('_') ? { type: 'Element' } : elements.get(name);
      if (!element || (element.type === 'Resource' && name !== 'contained')) continue;
      const value = object[name];
      if (primitives.has(element.type)) {
        const isAddress = addressTypes.has(element.type) && name !== 'system';
        const holder = (Array.isArray(value) ? value : object) as JsonObject;
        for (const key of !isAddress ? [] : holder === object ? [name] : Object.keys(holder))
          if (holder[key] !== null) links.addresses.push({ holder, name: key });
        continue;
      }
      const items = (Array.isArray(value) ? value : [value]) as (JsonObject | null)[];
      items.forEach((item, index) => {
        if (!item) return;
        const place = items === value ? `${expression}.${name}[${index}]` : `${expression}.${name}`;
        if (element.type === 'Reference')
          links.references.push({ reference: item, expression: place, targets: element.targets });
        visit(item, element.type, place);
      });
    }
  }

  visit(resource as unknown as JsonObject, 'Resource', at);
  return links;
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
