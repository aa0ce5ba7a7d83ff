import { resourceScopesIn } from './resource-scopes.js';
import { scopesAllow } from '../fhir/routes/smart-scopes.js';

/** The letters of what a clinician with these scopes may do with an Observation. */
const allowedBy = (scopes, roles) =>
  ['create', 'read', 'update', 'search']
    .filter((what) =>
      scopesAllow(resourceScopesIn(scopes, roles), { role: 'clinician' }, 'Observation', what),
    )
    .map(([letter]) => letter)
    .join('');

test('every spelling of a scope grants the same', () => {
  const permissions = {
    read: 'rs',
    write: 'cu',
    '*': 'crus',
    rs: 'rs',
    r: 'r',
    cud: 'cu',
    cruds: 'crus',
    d: '',
  };
  for (const prefix of ['', 'http://smarthealthit.org/fhir/scopes/', 'http://smarthealthit.org/FHIR/scopes/'])
    for (const start of ['user/', 'user-', 'user.', 'system/', 'system-', 'system.'])
      for (const type of ['*', 'all', 'Observation', 'Patient'])
        for (const [written, letters] of Object.entries(permissions)) {
          const scope = `${prefix}${start}${type}.${written}`;
          expect([scope, allowedBy([scope])]).toEqual([scope, type === 'Patient' ? '' : letters]);
        }
});

test.each([
  'user/Observation.rs?category=http://terminology.hl7.org/CodeSystem/observation-category|laboratory',
  'user.Observation.rs?category=laboratory',
  'patient-*.read',
  'user/Observation.sr',
  'user/Observation.Read',
  'user/observation.read',
  'user/Observation',
  'user/Observation.constructor',
  'User/*.read',
  'user%2F*.read',
  'user:Observation:read',
  'user_Observation.read',
  'user-Observation.search',
  'api://another/user.all.read',
  'vaka/user/*.read',
  'openid,user/*.read',
  '*/*.read',
])('%s grants nothing, and takes nothing from another scope', (scope) => {
  expect([allowedBy([scope]), allowedBy([scope, 'user/*.c'])]).toEqual(['', 'c']);
});

test.each([
  'openid',
  'fhirUser',
  'launch/patient',
  'http://smarthealthit.org/fhir/scopes/launch/patient',
  'offline_access',
  'user_impersonation',
  'access_as_user',
  'User.Read',
  'User.Read.All',
  'user:email',
  'patient-portal',
  'api://vaka/.default',
  'aws.cognito.signin.user.admin',
])('%s is no resource scope, and narrows nothing', (scope) => {
  expect(allowedBy([scope])).toBe('crus');
});

test('a role narrows a token only if it is spelt as a resource scope', () => {
  expect(allowedBy([], ['integration', 'system.all.read'])).toBe('rs');
  expect(allowedBy([], ['integration', 'system.Observation.rs?category=laboratory'])).toBe('');
  expect(allowedBy([], ['integration', 'system/admin', 'user.profile.read'])).toBe('crus');
});
