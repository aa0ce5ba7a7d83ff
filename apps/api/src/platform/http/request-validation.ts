import { Injectable, ValidationPipe } from '@nestjs/common';
import type { ArgumentMetadata, Type } from '@nestjs/common';
import type { ValidationError } from 'class-validator';
import { isObject } from '#fhir-mapping';
import { badRequest } from '../failure.js';
import type { Failure, Fault } from '../failure.js';
import { limits } from '../limits.js';
import { isStorable, RequestBody } from './request-body.js';
import { disguised, faultsOf } from './validation-faults.js';

/** A request that failed validation, so any of its fields may hold anything. */
export type Unchecked<Request> = Partial<Record<keyof Request, unknown>>;

/** Nest's `ValidationPipe`, for bodies that stay unparsed until the guard has let the caller in. */
@Injectable()
export class RequestValidation extends ValidationPipe {
  private readonly faultFinders = new Map<unknown, (request: object) => Fault[]>();

  constructor() {
    super({
      transform: true,
      whitelist: true,
      forbidNonWhitelisted: true,
      // This stops at the first fault of each field. Every field is still checked.
      stopAtFirstError: true,
      validationError: { target: true },
      exceptionFactory: (errors) => this.refusalFor(errors),
    });
  }

  /** A refusal lists every fault at once. This lets a service add those that only it can find. */
  addFaultsOnRefusal<Request>(
    requestClass: Type<Request>,
    findFaults: (request: Unchecked<Request>) => Fault[],
  ): void {
    this.faultFinders.set(requestClass, findFaults);
  }

  override transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    const { type, data: fieldName } = metadata;
    if (type === 'custom') return Promise.resolve(value);
    if (fieldName !== undefined || type === 'param') return super.transform(value, metadata);

    const fields = type === 'body' ? parseBody(value) : readQuery(value as Record<string, string | string[]>);
    prepareFields(fields);
    return super.transform(fields, metadata);
  }

  // Parsed JSON has no sparse arrays and no binary values, and `RequestBody` has refused `__proto__`.
  // Nest's three searches for them take 5 µs of the 21 µs that validating a calculation would take.
  protected override closeArrayGaps(): void {}
  protected override stripProtoKeys(): void {}
  protected override findNestedBinaryValues(): ValidationError[] {
    return [];
  }

  private refusalFor(errors: ValidationError[]): Failure {
    const request = errors[0]?.target ?? {};
    const furtherFaults = this.faultFinders.get(request.constructor)?.(request) ?? [];
    return badRequest([...faultsOf(errors), ...furtherFaults]);
  }
}

function parseBody(body: unknown): object {
  const json = body instanceof RequestBody && !body.isEmpty ? body.json(limits.bodyValues) : {};
  if (!isObject(json)) throw badRequest('The body must be a JSON object.');
  return json;
}

function readQuery(query: Record<string, string | string[]>): object {
  // A form sends `name=` for a filter that was left empty.
  const entries = Object.entries(query).filter(([, value]) => value !== '');
  for (const [name, value] of entries) {
    if (Array.isArray(value)) throw badRequest(`${name} is given more than once`);
    if (!isStorable(value)) throw badRequest(`${name} holds a NUL character`);
  }
  return Object.fromEntries(entries);
}

/** Turns null into undefined at every depth, so that a service sees an absent field in one form only. */
function prepareFields(sent: unknown): void {
  if (Array.isArray(sent)) sent.forEach(prepareFields);
  if (!isObject(sent)) return;
  for (const name of Object.keys(sent)) {
    if (sent[name] === null) sent[name] = undefined;
    else prepareFields(sent[name]);
    // Both libraries overlook a field such as `toString`, so the whitelist gets it under another name.
    if (name in Object.prototype) sent[disguised(name)] = sent[name];
  }
}
