import { createStore } from './store.js';

export interface Route {
  page: 'board' | 'patient' | 'entry' | 'audit';
  wardId?: string;
  patientId?: string;
}

/** In the fragment, so that no patient's id reaches a proxy's log. */
export const links = {
  audit: '#/audit',
  board: (wardId: string) => `#/wards/${wardId}`,
  patient: (wardId: string, patientId: string) => `#/wards/${wardId}/patients/${patientId}`,
  entry: (wardId: string, patientId: string) => `#/wards/${wardId}/patients/${patientId}/entry`,
};

function routeOf(fragment: string): Route {
  if (fragment === links.audit) return { page: 'audit' };
  const [, wardId, patientId, entry] =
    /^#\/wards\/([\w-]+)(?:\/patients\/([\w-]+)(\/entry)?)?$/.exec(fragment) ?? [];
  return { page: entry ? 'entry' : patientId ? 'patient' : 'board', wardId, patientId };
}

export const route = createStore(routeOf(location.hash));

addEventListener('hashchange', () => {
  route.set(routeOf(location.hash));
  scrollTo(0, 0);
});
