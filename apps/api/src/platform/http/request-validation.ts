import { Injectable } from '@nestjs/common';
import type { ArgumentMetadata, PipeTransform, Type } from '@nestjs/common';
import { validateSync } from 'class-validator';
import type { ValidationError } from 'class-validator';
import { isObject } from '#fhir-mapping';
import { badRequest } from '../failure.js';
import type { Fault } from '../failure.js';
import { limits } from '../limits.js';
import { fieldsOf } from './fields.js';
import { isStorable, RequestBody } from './request-body.js';

/** Turns a body or a query into its request class, or refuses it with every fault in its shape. */
@Injectable()
export class RequestValidation implements PipeTransform {
  private readonly furtherChecks = new Map<Type, (request: never) => Fault[]>();

  /** Adds a check that decorators cannot express. It also sees requests that have other faults. */
  alsoCheck<T>(requestClass: Type<T>, check: (request: Partial<Record<keyof T, unknown>>) => Fault[]): void {
    this.furtherChecks.set(requestClass, check);
  }

  transform(value: unknown, { type, metatype, data }: ArgumentMetadata): unknown {
    if (!metatype || metatype === RequestBody || data !== undefined) return value;
    if (type === 'body') return this.validate(metatype, objectIn(value));
    if (type === 'query')
      return this.validate(metatype, filledIn(metatype, value as Record<string, string | string[]>));
    return value;
  }

  private validate(requestClass: Type, plain: object): object {
    const faults: Fault[] = [];
    const request = instantiate(requestClass, plain, '', faults);
    for (const error of validateSync(request, { stopAtFirstError: true }))
      faults.push(...faultsOf(error, ''));
    faults.push(...(this.furtherChecks.get(requestClass)?.(request as never) ?? []));
    if (faults.length > 0) throw badRequest(faults);
    return request;
  }
}

function objectIn(body: unknown): object {
  const json = body instanceof RequestBody && !body.isEmpty ? body.json(limits.bodyValues) : {};
  if (!isObject(json)) throw badRequest('The body must be a JSON object.');
  return json;
}

/** A form sends `name=` for a filter that was left empty. */
function filledIn(requestClass: Type, query: Record<string, string | string[]>): object {
  const entries = Object.entries(query).filter(([, value]) => value !== '');
  for (const [name, value] of entries) {
    if (Array.isArray(value)) throw badRequest(`${name} is given more than once`);
    if (!isStorable(value)) throw badRequest(`${name} holds a NUL character`);
  }
  const isNumber = (name: string): boolean => fieldsOf(requestClass).get(name)?.isNumber ?? false;
  return Object.fromEntries(entries.map(([name, value]) => [name, isNumber(name) ? Number(value) : value]));
}

/** Copies the known fields and names the others. class-transformer would drop one called `toString` unseen. */
function instantiate(requestClass: Type, plain: object, path: string, faults: Fault[]): object {
  const request = new requestClass() as Record<string, unknown>;
  const fields = fieldsOf(requestClass);
  for (const [name, value] of Object.entries(plain) as [string, unknown][]) {
    const shape = fields.get(name);
    const item = shape?.item;
    if (!shape) {
      const field = pathTo(path, name);
      faults.push({
        field,
        message: `${field} is not a known field; allowed are ${[...fields.keys()].join(', ')}`,
      });
    } else if (item && Array.isArray(value)) {
      request[name] = value.map((each: unknown, index) =>
        isObject(each) ? instantiate(item, each, `${pathTo(path, name)}[${index}]`, faults) : each,
      );
    } else {
      request[name] = value ?? undefined;
    }
  }
  return request;
}

function faultsOf(
  { property, constraints = {}, children = [], target }: ValidationError,
  path: string,
): Fault[] {
  const field = pathTo(path, property);
  // The fault of a measurement repeats it, as the clinical refusals do.
  const { type, value = null } = (target ?? {}) as { type?: unknown; value?: unknown };
  const measurement = path ? { type: typeof type === 'string' ? type : null, value } : {};

  const own = Object.values(constraints).map((message) => ({
    ...measurement,
    field,
    message: message.startsWith(`${property} `)
      ? field + message.slice(property.length)
      : `${field} ${message}`,
  }));
  return [...own, ...children.flatMap((child) => faultsOf(child, field))];
}

function pathTo(path: string, name: string): string {
  if (!path) return name;
  return /^\d+$/.test(name) ? `${path}[${name}]` : `${path}.${name}`;
}
