import { QueryClient, useQuery } from '@tanstack/react-query';
import type { UseQueryResult } from '@tanstack/react-query';
import type { Patient } from 'fhir/r4.js';
import { isProtected, personOf } from '#fhir-mapping';
import type { RuleSet } from '#scoring';
import type { Session } from '../auth/session.js';
import type { Identified } from '../ui/identity.js';
import { api, byId, dataOf, patience, Refusal } from './client.js';
import type { Schemas } from './client.js';

/** A server that is starting or overloaded answers too, but will soon answer otherwise. */
const mayPass = (error: Error | null): boolean =>
  !!error && (!(error instanceof Refusal) || error.status >= 500 || error.status === 429);

/** For what a wall screen needs, since nobody stands by it to try again. */
const untilRead = ({ state }: { state: { error: Error | null } }): number | false =>
  mayPass(state.error) && 3000;

export const queries = new QueryClient({
  defaultOptions: {
    // Each read is audited, so none is made just because a window got focus.
    queries: {
      refetchOnWindowFocus: false,
      networkMode: 'always',
      refetchOnReconnect: true,
      retry: (count, error) => count < 2 && mayPass(error),
    },
    mutations: { networkMode: 'always' },
  },
});

/** Without an id, every patient. */
export const refreshPatient = (patientId?: string): Promise<void> =>
  queries.invalidateQueries({ queryKey: patientId ? ['patient', patientId] : ['patient'] });

/** What a page has read must not outlast a block, not even until it has been read again. */
export const forgetPatient = (patientId: string): Promise<void> =>
  queries.resetQueries({ queryKey: ['patient', patientId] });

/** For when no stream would tell of a block. What is on the screen stays, and its page reads it again. */
export const forgetUnshownPatients = (): void =>
  queries.removeQueries({ queryKey: ['patient'], type: 'inactive' });

export const useWards = (user: Session | undefined): UseQueryResult<Schemas['Ward'][]> =>
  useQuery({
    queryKey: ['wards', user?.subject],
    enabled: !!user?.roles.includes('clinician'),
    refetchInterval: untilRead,
    queryFn: () => dataOf(api.GET('/api/v1/wards', { signal: patience() })),
  });

export const useRuleSets = (): UseQueryResult<RuleSet[]> =>
  useQuery({
    queryKey: ['rule-sets'],
    staleTime: Infinity,
    refetchInterval: untilRead,
    queryFn: async () =>
      (await dataOf(api.GET('/api/v1/news/rule-sets', { signal: patience() }))) as RuleSet[],
  });

export const identifiedBy = (patient: Patient): Identified => ({
  ...personOf(patient, new Date().getFullYear()),
  protected: isProtected(patient),
});

/** The patient is read once, so a protection that begins later is taken from the live row. */
export const usePerson = (id: string, row?: Schemas['BoardRow']): UseQueryResult<Identified> =>
  useQuery({
    queryKey: ['person', id],
    queryFn: async () => identifiedBy((await dataOf(api.GET('/fhir/Patient/{id}', byId(id)))) as Patient),
    select: (person) => ({ ...person, protected: person.protected || !!row?.protected }),
  });

export type VersionedPlan = Schemas['MonitoringPlan'] & { etag: string };

export async function readPlan(id: string): Promise<VersionedPlan> {
  const request = api.GET('/api/v1/patients/{id}/monitoring-plan', byId(id));
  return { ...(await dataOf(request)), etag: (await request).response.headers.get('etag') ?? '' };
}

export const usePlan = (id: string): UseQueryResult<VersionedPlan> =>
  useQuery({ queryKey: ['patient', id, 'plan'], queryFn: () => readPlan(id) });
