import { applyDecorators } from '@nestjs/common';
import type { Type as Class } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import type { ApiPropertyOptions } from '@nestjs/swagger';
import { ValidateBy, ValidateNested } from 'class-validator';
import { hasControlCharacter } from '#fhir-mapping';
import { isId } from '../ids.js';
import { spanOf } from '../time.js';

interface FieldOptions {
  description?: string;
  example?: unknown;
  default?: unknown;
  optional?: boolean;
}

/** How a field is read from what was sent. */
export interface FieldShape {
  isNumber: boolean;
  item?: Class;
}

const shapes = new Map<unknown, Map<string, FieldShape>>();

/** The fields of a request class, inherited ones included. */
export function fieldsOf(requestClass: unknown): Map<string, FieldShape> {
  let fields = shapes.get(requestClass);
  if (!fields) shapes.set(requestClass, (fields = new Map(shapes.get(Object.getPrototypeOf(requestClass)))));
  return fields;
}

/** A field of a request: its check, its message and its OpenAPI schema, stated once. */
export function Field(
  allowed: string,
  accepts: (value: unknown) => boolean,
  { optional = false, ...schema }: FieldOptions & ApiPropertyOptions,
): PropertyDecorator {
  const { type } = schema as { type?: unknown };
  const shape = { isNumber: type === 'integer', item: Array.isArray(type) ? (type[0] as Class) : undefined };
  const register: PropertyDecorator = (target, name) =>
    void fieldsOf(target.constructor).set(String(name), shape);
  return applyDecorators(
    register,
    ApiProperty({ ...schema, required: !optional } as ApiPropertyOptions),
    ValidateBy({
      name: 'field',
      validator: {
        validate: (value: unknown) => (optional && value === undefined) || accepts(value),
        defaultMessage: (sent) =>
          (sent?.value ?? null) === null ? `is required: ${allowed}` : `must be ${allowed}`,
      },
    }),
  );
}

export const TextField = (maxLength: number, options: FieldOptions = {}): PropertyDecorator =>
  Field(
    `a text of 1 to ${maxLength} characters, without control characters`,
    (value) =>
      typeof value === 'string' &&
      value.trim() !== '' &&
      value.length <= maxLength &&
      !hasControlCharacter(value),
    { type: String, maxLength, ...options },
  );

export const ChoiceField = (
  choices: readonly (string | number)[],
  options: FieldOptions = {},
): PropertyDecorator =>
  Field(`one of ${choices.join(', ')}`, (value) => choices.includes(value as string), {
    type: typeof choices[0] === 'number' ? Number : String,
    enum: [...choices],
    ...options,
  });

export const WholeField = (minimum: number, maximum: number, options: FieldOptions = {}): PropertyDecorator =>
  Field(
    `a whole number from ${minimum} to ${maximum}`,
    (value) => typeof value === 'number' && Number.isInteger(value) && value >= minimum && value <= maximum,
    { type: 'integer', minimum, maximum, ...options },
  );

/** A date or a time in a query. It stands for all the time that it covers. */
export const DateField = (options: FieldOptions = {}): PropertyDecorator =>
  Field(
    'an ISO date or time, like 2026-10-24 or 2026-10-24T08:30:00+02:00',
    (value) => typeof value === 'string' && spanOf(value, 'utc') !== undefined,
    { type: String, ...options },
  );

/** A moment. Without its offset, a time would be ambiguous on the night that the clocks go back. */
export const TimeField = (options: FieldOptions = {}): PropertyDecorator =>
  Field(
    'an ISO time with its offset, like 2026-10-24T08:30:00+02:00',
    (value) =>
      typeof value === 'string' &&
      /^2.*T.*(Z|[+-]\d\d:\d\d)$/.test(value) &&
      spanOf(value, 'utc') !== undefined,
    { type: String, format: 'date-time', ...options },
  );

export const CursorField = (): PropertyDecorator =>
  Field('the nextCursor of an earlier page', (value) => typeof value === 'string' && isId(value), {
    type: String,
    description: 'The `nextCursor` of the page before.',
    optional: true,
  });

export const ListField = (item: Class, minItems: number, options: FieldOptions = {}): PropertyDecorator =>
  applyDecorators(
    Field(
      `a ${minItems > 0 ? 'non-empty ' : ''}list of objects`,
      (value) => Array.isArray(value) && value.length >= minItems && !value.some(Array.isArray),
      { type: [item], minItems, ...options },
    ),
    ValidateNested({ message: 'must be an object' }),
  );
