import type { DomainResource } from 'fhir/r4.js';
import { isObject, spellingOf } from '../json.js';
import type { JsonObject } from '../json.js';
import { namesIn } from '../paths.js';
import { containmentIssues } from './containment.js';
import { r4 } from './definitions.js';
import type { Definitions, ElementDefinition } from './definitions.js';
import { invariants } from './invariants.js';
import { issue, quoted } from './issue.js';
import type { Issue } from './issue.js';
import { primitives } from './primitives.js';

const mostIssues = 100;

/**
 * Holds a resource to base FHIR. Resources inside a Bundle or Parameters are left to be checked by themselves.
 * With no issues, the value may be treated as its type.
 */
export function baseIssues(resource: unknown, at: string, definitions: Definitions = r4): Issue[] {
  const walk = new Walk(definitions);
  walk.resource(resource, at);
  return walk.issues.length > 0
    ? walk.issues
    : containmentIssues(resource as DomainResource, at, definitions);
}

function isHollow(element: JsonObject, type: string): boolean {
  for (const name in element) if (name !== 'id' || type === 'Element') return false;
  return true;
}

class Walk {
  readonly issues: Issue[] = [];
  private faults = 0;

  constructor(private readonly definitions: Definitions) {}

  resource(value: unknown, at: string): void {
    if (!isObject(value)) this.report(at, 'must be a resource, as a JSON object', 'structure');
    else if (this.definitions.isResourceType(value.resourceType)) this.complex(value, value.resourceType, at);
    else this.report(`${at}.resourceType`, 'must name a resource type of FHIR R4', 'structure');
  }

  private complex(object: JsonObject, type: string, at: string): void {
    const faultsBefore = this.faults;
    const { elements, required } = this.definitions.of(type);
    let chosen: Map<string, string> | undefined;

    for (const key in object) {
      if (key === 'resourceType' && object[key] === type) continue;
      const name = key.startsWith('_') ? key.slice(1) : key;
      const element = elements.get(name);
      if (!element || (name !== key && !primitives.has(element.type))) {
        this.report(`${at}.${key.slice(0, 80)}`, `is not an element of ${type}`, 'structure');
        continue;
      }
      if (element.choice) {
        const rival = (chosen ??= new Map<string, string>()).get(element.choice) ?? name;
        if (rival !== name)
          this.report(
            `${at}.${name}`,
            `must not stand beside ${rival}: ${element.choice}[x] takes one type`,
            'structure',
          );
        chosen.set(element.choice, name);
      }
      this.property(
        object,
        key,
        name === key ? element : { type: 'Element', isList: element.isList },
        `${at}.${key}`,
      );
    }

    for (const name of required) {
      // FHIR lets an extension stand in for a value, but a client of Vaka may count on a required one being there.
      if (namesIn(object, name).length === 0)
        this.report(`${at}.${name.replace('[x]', '')}`, 'is required', 'required');
    }
    if (this.faults > faultsBefore) return;
    for (const invariant of invariants[type] ?? []) {
      const broken = invariant(object as never);
      if (broken) this.report(broken[1] ? `${at}.${broken[1]}` : at, broken[0], 'invariant');
    }
  }

  private property(parent: JsonObject, key: string, element: ElementDefinition, at: string): void {
    const value = parent[key];
    if (key === 'modifierExtension')
      return this.report(at, 'is a modifier extension that Vaka does not know', 'extension');
    if (Array.isArray(value) !== !!element.isList)
      return this.report(at, element.isList ? 'must be an array' : 'must not be an array', 'structure');
    if (!Array.isArray(value)) return this.value(parent, key, element, at);
    if (value.length === 0) return this.report(at, 'must not be an empty array', 'structure');

    // `given` and `_given` run side by side, with null where one has nothing.
    const twin = element.type === 'Element' ? parent[key.slice(1)] : parent[`_${key}`];
    const twins: unknown[] = Array.isArray(twin) ? twin : [];
    if (element.type === 'Element' && twins.length > 0 && twins.length !== value.length)
      this.report(at, `must be as long as ${key.slice(1)}`, 'structure');
    for (let index = 0; index < value.length; index++) {
      if (value[index] === null && (twins[index] ?? null) !== null) continue;
      if (key === 'contained') this.resource(value[index], `${at}[${index}]`);
      else this.value(value, String(index), element, `${at}[${index}]`);
    }
  }

  private value(holder: object, key: string, { type, codes }: ElementDefinition, at: string): void {
    const value = (holder as JsonObject)[key];
    const primitive = primitives.get(type);
    if (!primitive) {
      if (!isObject(value)) this.report(at, 'must be a JSON object', 'structure');
      else if (type === 'Resource') return;
      else if (isHollow(value, type)) this.report(at, 'must have a value or children (ele-1)', 'invariant');
      else this.complex(value, type, at);
    } else if (typeof value !== primitive.json) {
      this.report(at, `must be a JSON ${primitive.json}`, 'structure');
    } else if (
      !primitive.accepts(value) ||
      (primitive.json === 'number' && type !== 'decimal' && spellingOf(holder, key))
    ) {
      this.report(
        at,
        `must be ${primitive.expected}, not ${spellingOf(holder, key) ?? quoted(value)}`,
        'value',
      );
    } else if (codes && !codes.includes(value as string)) {
      const allowed = codes.length <= 20 ? `one of ${codes.join(', ')}` : 'in its value set';
      this.report(at, `must be ${allowed}, not ${quoted(value)}`, 'code-invalid');
    }
  }

  private report(at: string, problem: string, code: Issue['code']): void {
    if (++this.faults <= mostIssues) this.issues.push(issue(at, problem, code));
  }
}
