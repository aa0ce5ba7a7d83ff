import { QueryClient, useQuery } from '@tanstack/react-query';
import type { UseQueryResult } from '@tanstack/react-query';
import type { Patient } from 'fhir/r4.js';
import { isProtected, personOf } from '#fhir-mapping';
import type { RuleSet } from '#scoring';
import type { Identified } from '../ui/identity.js';
import { api, byId, dataOf, Refusal } from './client.js';
import type { Schemas } from './client.js';

export const queries = new QueryClient({
  defaultOptions: {
    // Each read is audited, so none is made just because a window got focus.
    queries: {
      refetchOnWindowFocus: false,
      networkMode: 'always',
      refetchOnReconnect: true,
      retry: (count, error) => count < 2 && !(error instanceof Refusal),
    },
    mutations: { networkMode: 'always' },
  },
});

/** Without an id, every patient. */
export const refreshPatient = (patientId?: string): Promise<void> =>
  queries.invalidateQueries({ queryKey: patientId ? ['patient', patientId] : ['patient'] });

export const useRuleSets = (): UseQueryResult<RuleSet[]> =>
  useQuery({
    queryKey: ['rule-sets'],
    staleTime: Infinity,
    queryFn: async () => (await dataOf(api.GET('/api/v1/news/rule-sets'))) as RuleSet[],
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
