import { applyDecorators } from '@nestjs/common';
import { ApiProperty, ApiPropertyOptional, ApiResponse } from '@nestjs/swagger';
import { errorCodes } from '../error-codes.js';
import type { ErrorCode } from '../error-codes.js';
import { internal, unauthenticated, unavailable } from '../failure.js';
import type { Fault } from '../failure.js';

class WithheldCause {
  @ApiProperty({
    type: String,
    enum: ['block', 'choice'],
    description: 'The patient has blocked the data, or reading it needs an active choice.',
  })
  cause!: 'block' | 'choice';

  @ApiProperty({ format: 'uuid', description: 'Whose record to open.' })
  patientId!: string;
}

class ScoredBy {
  @ApiProperty({ type: Number, enum: [1, 2] })
  spo2Scale!: 1 | 2;

  @ApiPropertyOptional({ description: 'For a rule set that scores by age.' })
  ageMonths?: number;
}

class ErrorDetail {
  @ApiProperty()
  message!: string;

  @ApiPropertyOptional({
    type: String,
    enum: Object.keys(errorCodes),
    description: [
      'The cause, where the status does not tell it. A later release may add codes.\n',
      ...Object.entries(errorCodes).map(([code, meaning]) => `- \`${code}\`: ${meaning}`),
    ].join('\n'),
  })
  code?: ErrorCode;

  @ApiPropertyOptional({ description: 'Where in the request the fault is.' })
  field?: string;

  @ApiPropertyOptional({ type: String, nullable: true, description: 'The measurement at fault.' })
  type?: string | null;

  @ApiPropertyOptional({ description: 'Its value as it was sent, or null.', allOf: [{}] })
  value?: unknown;

  @ApiPropertyOptional({ description: 'On a 403 that opening the record gets past.' })
  withheld?: WithheldCause;

  @ApiPropertyOptional({ description: 'With `scored-otherwise`: what the set is scored by.' })
  scoring?: ScoredBy;
}

class ErrorReply {
  @ApiProperty({ type: [ErrorDetail] })
  errors!: ErrorDetail[];
}

/** The API docs show this meaning and this typical fault for each status. */
export const errorKinds = {
  400: {
    description: 'The request is malformed.',
    faults: [{ field: 'colour', message: 'colour is not a known field' }],
  },
  401: { description: 'The token is missing, expired or not genuine.', faults: unauthenticated().faults },
  403: {
    description: 'The token lacks a role or a claim.',
    faults: [{ message: 'This needs the role auditor.' }],
  },
  404: {
    description: 'The care provider has no such record.',
    faults: [{ message: 'There is no such record.' }],
  },
  406: {
    description: '`Accept` asks for what is not served.',
    faults: [{ message: 'fhirVersion must be 4.0, or 6.0 for Medication.' }],
  },
  409: { description: 'It conflicts with what is stored.', faults: [{ message: 'It is already closed.' }] },
  412: {
    description: '`If-Match` names an older version.',
    faults: [{ message: 'The current version is 2.' }],
  },
  413: { description: 'The body is past a limit.', faults: [{ message: 'The body is larger than 5 MB.' }] },
  415: {
    description: 'The body is not JSON in UTF-8.',
    faults: [{ message: 'Content-Type must be application/json.' }],
  },
  422: {
    description: 'The request is well formed but breaks a rule.',
    faults: [{ type: 'TEMP', value: 44, message: 'TEMP value 44 is outside the valid range (31–42)' }],
  },
  429: {
    description: 'Too many requests. See `Retry-After`.',
    faults: [{ message: 'The limit is 1200 requests a minute.' }],
  },
  500: { description: 'A fault in the server.', faults: internal(undefined).faults },
  503: {
    description: 'Overloaded, or the database or key server is away. See `Retry-After`.',
    faults: unavailable().faults,
  },
} satisfies Record<number, { description: string; faults: Fault[] }>;

export type ErrorStatus = keyof typeof errorKinds;

export function ApiErrors(...statuses: ErrorStatus[]): MethodDecorator & ClassDecorator {
  return applyDecorators(
    ...statuses.map((status) => {
      const { description, faults } = errorKinds[status];
      return ApiResponse({ status, description, type: ErrorReply, example: { errors: faults } });
    }),
  );
}

export const ApiBodyErrors = (...others: ErrorStatus[]): MethodDecorator =>
  ApiErrors(400, 413, 415, ...others);
