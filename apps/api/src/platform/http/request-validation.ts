import { Injectable } from '@nestjs/common';
import type { ArgumentMetadata, PipeTransform, Type } from '@nestjs/common';
import { plainToInstance } from 'class-transformer';
import { getMetadataStorage, validateSync } from 'class-validator';
import type { ValidationError } from 'class-validator';
import { badRequest } from '../failure.js';
import type { Fault } from '../failure.js';
import { limits } from '../limits.js';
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
      return this.validate(metatype, filledIn(value as Record<string, string | string[]>));
    return value;
  }

  private validate(requestClass: Type, plain: object): object {
    const request = plainToInstance(requestClass, plain) as object;
    const errors = validateSync(request, { stopAtFirstError: true });
    const faults = [
      ...unknownFields(plain, request, ''),
      ...errors.flatMap((error) => faultsOf(error, '')),
      ...(this.furtherChecks.get(requestClass)?.(request as never) ?? []),
    ];
    if (faults.length > 0) throw badRequest(faults);
    return request;
  }
}

function objectIn(body: unknown): object {
  const json = body instanceof RequestBody && !body.isEmpty ? body.json(limits.bodyValues) : {};
  if (typeof json !== 'object' || json === null || Array.isArray(json))
    throw badRequest('The body must be a JSON object.');
  return json;
}

/** A form sends `name=` for a filter that was left empty. */
function filledIn(query: Record<string, string | string[]>): object {
  const entries = Object.entries(query).filter(([, value]) => value !== '');
  for (const [name, value] of entries) {
    if (Array.isArray(value)) throw badRequest(`${name} is given more than once`);
    if (!isStorable(value)) throw badRequest(`${name} holds a NUL character`);
    if (name === '__proto__' || name === 'constructor') throw badRequest(`${name} is not a known field`);
  }
  return Object.fromEntries(entries);
}

const fieldsByClass = new Map<unknown, string[]>();

function fieldsOf(request: object): string[] {
  let fields = fieldsByClass.get(request.constructor);
  if (!fields) {
    const rules = getMetadataStorage().getTargetValidationMetadatas(request.constructor, '', false, false);
    fields = [...new Set(rules.map((rule) => rule.propertyName))];
    fieldsByClass.set(request.constructor, fields);
  }
  return fields;
}

/** Looks at what was sent: class-transformer drops names such as `toString` before a whitelist sees them. */
function unknownFields(plain: unknown, request: unknown, path: string): Fault[] {
  if (typeof plain !== 'object' || typeof request !== 'object' || !plain || !request) return [];
  const allowed = fieldsOf(request);
  if (allowed.length === 0 && !Array.isArray(plain)) return [];

  return Object.entries(plain).flatMap(([name, value]) => {
    const field = pathTo(path, name);
    return Array.isArray(plain) || allowed.includes(name)
      ? unknownFields(value, (request as Record<string, unknown>)[name], field)
      : [{ field, message: `${field} is not a known field; allowed are ${allowed.join(', ')}` }];
  });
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
