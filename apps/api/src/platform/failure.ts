import type { ErrorCode } from './error-codes.js';

/** One thing that is wrong with a request. */
export interface Fault {
  message: string;
  /** Its cause, where the status does not tell it. */
  code?: ErrorCode;
  /** Where in the request it is. */
  field?: string;
  /** The measurement that it concerns. */
  type?: string | null;
  value?: unknown;
  /** Its issue type, where FHIR has a better one than the status gives. */
  issueType?: string;
  /** Set when an opening of this patient's record would get the caller past it. */
  withheld?: { cause: 'block' | 'choice'; patientId: string };
  /** With `scored-otherwise`: what the set is scored by. */
  scoring?: { spo2Scale: 1 | 2; ageMonths?: number };
}

/** A request that will not be served. Everything else that is thrown becomes a 500. */
export class Failure extends Error {
  readonly faults: Fault[];

  constructor(
    readonly status: number,
    faults: string | Fault[],
    readonly headers: Record<string, string> = {},
    options?: ErrorOptions,
  ) {
    super(`Refused with ${status}`, options);
    this.faults = typeof faults === 'string' ? [{ message: faults }] : faults;
  }
}

/** A refusal for lack of rights. It leaves an audit record, under the patients it concerned. */
export class Forbidden extends Failure {
  constructor(
    lacking: string | Fault[],
    readonly patients: string[] = [],
  ) {
    super(403, lacking);
  }
}

export const badRequest = (faults: string | Fault[]): Failure => new Failure(400, faults);
export const notFound = (message: string): Failure => new Failure(404, message);
export const conflict = (message: string, code?: ErrorCode): Failure => new Failure(409, [{ message, code }]);
export const unprocessable = (faults: string | Fault[]): Failure => new Failure(422, faults);

export const unauthenticated = (): Failure =>
  new Failure(401, 'Authentication failed.', { 'www-authenticate': 'Bearer realm="vaka"' });

export const unavailable = (cause?: unknown): Failure =>
  new Failure(
    503,
    'The service is unavailable for the moment. Try again shortly.',
    { 'retry-after': '2' },
    { cause },
  );

export const internal = (cause: unknown): Failure =>
  new Failure(500, 'An internal error occurred. The server log has the details.', {}, { cause });
