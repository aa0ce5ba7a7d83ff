import type { OperationOutcome, OperationOutcomeIssue } from 'fhir/r4.js';
import createClient from 'openapi-fetch';
import type { components, paths } from '#api-types';
import { expire, session } from '../auth/session.js';
import { language } from '../text/language.js';

export type Schemas = components['schemas'];

/** The server answered, and said no. Any other error means that it is unknown whether a request arrived. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    messages: string[],
    /** The parts of the request that are at fault, where the server names them. */
    readonly faults: Schemas['ErrorDetail'][] = [],
  ) {
    super(messages.join(' '));
  }
}

export type ErrorCode = NonNullable<Schemas['ErrorDetail']['code']>;

/** The fault with this code, if that is why the server said no. */
export const faultIn = (error: unknown, code: ErrorCode): Schemas['ErrorDetail'] | undefined =>
  error instanceof Refusal ? error.faults.find((fault) => fault.code === code) : undefined;

/** A refusal that a clinician can get past by opening the patient's record. */
export function withholdingIn(
  error: Error | null,
): { patientId: string; why: 'block' | 'choice' } | undefined {
  const withheld = error instanceof Refusal ? error.faults[0]?.withheld : undefined;
  return withheld && { patientId: withheld.patientId, why: withheld.cause };
}

export const api = createClient<paths>();

api.use({
  onRequest({ request }) {
    request.headers.set('authorization', `Bearer ${session.get()?.token ?? ''}`);
    request.headers.set('accept-language', language.get());
  },
  onResponse({ request, response }) {
    if (response.status === 401) expire(request.headers.get('authorization')?.slice('Bearer '.length) ?? '');
  },
});

/** `crypto.randomUUID` is missing on a page that is not served over TLS. */
export const newIdempotencyKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join('-');

/** A request on a ward's wireless network may otherwise hang for minutes. */
export const patience = (): AbortSignal => AbortSignal.timeout(15_000);

export async function dataOf<T>(
  request: Promise<{ data?: T; error?: unknown; response: Response }>,
): Promise<T> {
  const { data, error, response } = await request;
  if (response.ok) return data as T;
  const { errors, issue } = (error ?? {}) as Partial<Schemas['ErrorReply'] & OperationOutcome>;
  const faults = errors ?? issue?.map(faultOf) ?? [];
  throw new Refusal(
    response.status,
    faults.map(({ message }) => message),
    faults,
  );
}

function faultOf({ diagnostics = '', details, extension }: OperationOutcomeIssue): Schemas['ErrorDetail'] {
  const cause = details?.coding?.find(({ system }) => system === 'urn:vaka:withheld')?.code;
  const patient = extension?.find(({ url }) => url === 'urn:vaka:withheld-patient')?.valueReference;
  const patientId = patient?.reference?.replace('Patient/', '');
  const isWithheld = patientId && (cause === 'block' || cause === 'choice');
  const code = details?.coding?.find(({ system }) => system === 'urn:vaka:error')?.code as
    ErrorCode | undefined;
  return { message: diagnostics, code, withheld: isWithheld ? { cause, patientId } : undefined };
}

export const byId = (id: string): { params: { path: { id: string } } } => ({ params: { path: { id } } });
