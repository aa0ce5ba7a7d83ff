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

/** A refusal that a clinician can get past names the route that opens the record, and so the patient. */
export function withholdingIn(
  error: Error | null,
): { patientId: string; why: 'block' | 'choice' } | undefined {
  if (!(error instanceof Refusal) || error.status !== 403) return undefined;
  const patientId = /\/patients\/([\w-]+)\/access\b/.exec(error.message)?.[1];
  if (!patientId) return undefined;
  return { patientId, why: error.message.includes(`${patientId}/blocks`) ? 'block' : 'choice' };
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

/** A request on a ward's wireless network may otherwise hang for minutes. */
export const patience = (): AbortSignal => AbortSignal.timeout(15_000);

export async function dataOf<T>(
  request: Promise<{ data?: T; error?: unknown; response: Response }>,
): Promise<T> {
  const { data, error, response } = await request;
  if (response.ok) return data as T;
  const { errors, issue } = (error ?? {}) as Partial<Schemas['ErrorReply'] & Schemas['FhirOperationOutcome']>;
  throw new Refusal(
    response.status,
    errors?.map(({ message }) => message) ?? issue?.map(({ diagnostics = '' }) => diagnostics) ?? [],
    errors,
  );
}

export const byId = (id: string): { params: { path: { id: string } } } => ({ params: { path: { id } } });
