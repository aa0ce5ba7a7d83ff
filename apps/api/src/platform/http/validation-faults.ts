// Turns class-validator's tree of errors into the flat list of faults that a client gets.
import { getMetadataStorage, ValidationTypes } from 'class-validator';
import type { ValidationError } from 'class-validator';
import { isObject } from '#fhir-mapping';
import type { Fault } from '../failure.js';

const disguise = '\0';

/** Another name for a field, which `faultsOf` reports as the real one. No request can hold a NUL itself. */
export const disguised = (name: string): string => disguise + name;
const realName = (name: string): string => name.replace(disguise, '');

/** Unknown fields come first, since a misspelt name often explains the faults after it. */
export function faultsOf(errors: ValidationError[]): Fault[] {
  return [...unknownFields(errors, ''), ...wrongValues(errors, '')];
}

const isUnknownField = ({ constraints = {} }: ValidationError): boolean =>
  ValidationTypes.WHITELIST in constraints;

function unknownFields(errors: ValidationError[], path: string): Fault[] {
  const nested = errors.flatMap(({ property, children = [] }) =>
    unknownFields(children, pathTo(path, property)),
  );
  const own = errors.filter(isUnknownField).map(({ property, target = {} }) => {
    const field = pathTo(path, realName(property));
    return { field, message: `${field} is not a known field; allowed are ${fieldsOf(target).join(', ')}` };
  });
  return [...nested, ...own];
}

function wrongValues(errors: ValidationError[], path: string): Fault[] {
  return errors
    .filter((error) => !isUnknownField(error))
    .flatMap(({ property, constraints = {}, children = [], target }) => {
      const field = pathTo(path, property);
      // A fault inside a measurement repeats its type and value, as the clinical refusals do.
      const measurement = path ? measurementIn(target) : {};
      // A validator's message starts with the name of its field, where the client needs the whole path.
      const own = Object.values(constraints).map((message) => ({
        ...measurement,
        field,
        message: message.replace(/^\S+/, () => field),
      }));
      return [...own, ...wrongValues(children, field)];
    });
}

function measurementIn({ type, value }: { type?: unknown; value?: unknown } = {}): Partial<Fault> {
  return { type: typeof type === 'string' ? type : null, value: asSent(value) };
}

/** Undoes what the pipe did to the nulls and the names inside a value. */
function asSent(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(asSent);
  if (!isObject(value)) return value ?? null;
  return Object.fromEntries(Object.entries(value).map(([name, child]) => [realName(name), asSent(child)]));
}

/** The fields of a request's class in the order of their declaration, inherited ones first. */
function fieldsOf(request: object): string[] {
  const names: string[] = [];
  let prototype = Object.getPrototypeOf(request) as object | null;
  for (; prototype; prototype = Object.getPrototypeOf(prototype) as object | null) {
    const rules = getMetadataStorage().getTargetValidationMetadatas(prototype.constructor, '', false, false);
    names.unshift(...rules.map(({ propertyName }) => propertyName));
  }
  return [...new Set(names)];
}

function pathTo(path: string, name: string): string {
  if (!path) return name;
  return /^\d+$/.test(name) ? `${path}[${name}]` : `${path}.${name}`;
}
