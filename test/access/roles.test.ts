import { setTimeout as sleep } from 'node:timers/promises';
import { SignJWT, UnsecuredJWT } from 'jose';
import { messagesOf } from '../support/client.js';
import { newKey } from '../support/key-server.js';
import { startSite } from '../support/site.js';
import { calculate } from '../support/vital-signs.js';

const site = await startSite();
const provider = site.newProvider();
const { nurse, auditor, integration } = provider;
const now = () => Math.floor(Date.now() / 1000);

describe('a token is refused', () => {
  const { sign } = site.keyServer;
  const payload = { ...nurse.claims, iss: site.env.AUTH_ISSUER, aud: 'vaka', exp: now() + 600 };

  test.each([
    ['when missing', () => undefined],
    ['when it is not a JWT', () => 'not.a.token'],
    ['when expired', () => sign({ ...nurse.claims, exp: now() - 1 })],
    ['without an expiry', () => sign({ ...nurse.claims, exp: undefined })],
    ['before its time', () => sign({ ...nurse.claims, nbf: now() + 600 })],
    ['without a subject', () => sign({ ...nurse.claims, sub: undefined })],
    ['from another issuer', () => sign({ ...nurse.claims, iss: 'https://other.example' })],
    ['for another audience', () => sign({ ...nurse.claims, aud: 'other' })],
    ['signed by an unknown key', async () => sign(nurse.claims, await newKey())],
    [
      'forged under a known key id',
      async () => sign(nurse.claims, { ...(await newKey()), kid: site.keyServer.keys[0].kid }),
    ],
    ['unsigned', () => new UnsecuredJWT(payload).encode()],
    [
      'signed with a shared secret',
      () => new SignJWT(payload).setProtectedHeader({ alg: 'HS256' }).sign(new Uint8Array(32)),
    ],
  ])('%s', async (_, token) => {
    const reply = await calculate(site.withToken(await token()));
    expect([reply.status, messagesOf(reply)]).toEqual([401, ['Authentication failed.']]);
    expect(reply.headers.get('www-authenticate')).toMatch(/^Bearer/);
  });

  test('once it expires, though it was accepted before', async () => {
    const exp = now() + 3;
    const brief = provider.clinician({ exp });
    expect((await calculate(brief)).status).toBe(200);
    await sleep(exp * 1000 - Date.now() + 10);
    expect((await calculate(brief)).status).toBe(401);
  });

  test('before its body is looked at', async () => {
    expect((await site.withToken().post('/api/v1/news/calculate', '{')).status).toBe(401);
  });
});

describe('keys', () => {
  test('a rotated RS256 key works at once', async () => {
    site.keyServer.keys.push(await newKey('RS256'));
    const token = site.keyServer.sign(nurse.claims, site.keyServer.keys[1]);
    expect((await calculate(site.withToken(token))).status).toBe(200);
  });

  test('while the key server is away known keys serve and a new one is 503, until it is back', async () => {
    const key = await newKey();
    site.keyServer.keys.push(key);
    site.keyServer.isAway = true;
    const newcomer = site.withToken(site.keyServer.sign(nurse.claims, key));

    const refused = await calculate(newcomer);
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '2']);
    expect((await calculate(provider.clinician({ sub: 'unseen' }))).status).toBe(200);

    site.keyServer.isAway = false;
    expect((await calculate(newcomer)).status).toBe(200);
  });
});

describe('roles', () => {
  const users = {
    clinician: nurse,
    auditor,
    integration,
    patient: site.patient('191212121212'),
    none: site.as({ sub: 'x' }),
    officer: provider.officer,
  };
  const staff = ['clinician', 'auditor', 'integration'];
  const allowed = {
    'POST /api/v1/news/calculate': ['clinician'],
    'GET /api/v1/news/rule-sets': staff,
    'GET /api/v1/news/rule-sets/{id}': staff,
    'GET /api/v1/audit/events': ['auditor'],
    'GET /api/v1/audit/calculations/{calculationId}': ['auditor'],
    'GET /api/v1/audit/checkpoint': ['auditor'],
    'GET /api/v1/audit/verify': ['auditor'],
    'POST /api/v1/audit/verify': ['auditor'],
    'GET /api/v1/audit/flags': ['auditor'],
    'POST /api/v1/audit/reviews': ['auditor'],
    'GET /api/v1/audit/reviews': ['auditor'],
    'GET /api/v1/audit/reviews/{id}': ['auditor'],
    'POST /api/v1/audit/reviews/{id}/marks': ['auditor'],
    'POST /api/v1/audit/reviews/{id}/sign-off': ['auditor'],
    'GET /api/v1/audit/my-access': ['patient'],
    'POST /api/v1/patients/{id}/assessments': ['clinician'],
    'GET /api/v1/patients/{id}/assessments': ['clinician'],
    'POST /api/v1/assessments/{id}/invalidate': ['clinician'],
    'POST /api/v1/assessments/{id}/correct': ['clinician'],
    'GET /api/v1/patients/{id}/escalations': ['clinician'],
    'GET /api/v1/patients/{id}/monitoring-plan': ['clinician'],
    'PUT /api/v1/patients/{id}/monitoring-plan': ['clinician'],
    'POST /api/v1/patients/{id}/blocks': ['integration', 'officer'],
    'GET /api/v1/patients/{id}/blocks': ['clinician', 'integration', 'patient', 'officer'],
    'POST /api/v1/patients/{id}/blocks/{blockId}/lift': ['integration', 'officer'],
    'POST /api/v1/patients/{id}/access': ['clinician'],
    'GET /api/v1/hl7/refused': ['integration'],
    'POST /api/v1/hl7/refused/{id}/replay': ['integration'],
    'GET /api/v1/patients/{id}/readings': ['clinician'],
    'POST /api/v1/patients/{id}/readings': ['integration'],
    'GET /api/v1/wards': ['clinician'],
    'GET /api/v1/wards/{id}/board': ['clinician'],
    'GET /api/v1/wards/{id}/events': ['clinician'],
    'GET /api/v1/wards/{id}/quality': ['clinician'],
    'GET /api/v1/wards/{id}/beds': ['clinician'],
    'GET /api/v1/wards/{id}/closed-escalations': ['clinician'],
    'GET /api/v1/wards/{id}/handover': ['clinician'],
    'GET /api/v1/directory/care-units': ['auditor', 'officer'],
    'GET /api/v1/directory/staff': ['auditor'],
    'GET /api/v1/escalations': ['clinician'],
    'GET /api/v1/escalations/events': ['clinician'],
    'GET /api/v1/escalations/{id}': ['clinician'],
    'POST /api/v1/escalations/{id}/acknowledge': ['clinician'],
    'POST /api/v1/escalations/{id}/close': ['clinician'],
  };

  test('this table lists every route of the API', () => {
    const routes = Object.entries(site.openApi.paths).flatMap(([path, operations]) =>
      Object.keys(operations).map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(routes.filter((route) => route.includes(' /api/')).sort()).toEqual(Object.keys(allowed).sort());
  });

  test.each(Object.entries(allowed))('%s is for %j alone', async (route, roles) => {
    const [method, path] = route.replace(/\{\w+\}/g, 'x').split(' ');
    // The bad event id ends a stream that would otherwise stay open.
    const send = (user) =>
      user.send(method, path, method === 'GET' ? undefined : {}, { 'last-event-id': 'x' });
    const admitted = [];
    for (const [role, user] of Object.entries(users))
      if ((await send(user)).status !== 403) admitted.push(role);
    expect(admitted).toEqual(roles);
    expect((await send(site.withToken())).status).toBe(401);
  });

  test('a clinician without HSA claims is told which are lacking', async () => {
    const reply = await calculate(provider.clinician({ employeeHsaId: undefined, healthCareUnitHsaId: '' }));
    expect([reply.status, messagesOf(reply)]).toEqual([
      403,
      ['The role clinician needs the claims employeeHsaId, healthCareUnitHsaId.'],
    ]);
  });

  test('a token with two roles may use both', async () => {
    const both = provider.clinician({ roles: ['auditor', 'clinician'] });
    expect([(await calculate(both)).status, (await both.get('/api/v1/audit/events')).status]).toEqual([
      200, 200,
    ]);
  });
});

describe('with other settings', () => {
  beforeAll(() =>
    site.restart({
      AUTH_ROLES_CLAIM: 'realm_access.roles',
      RATE_LIMIT_PER_MINUTE: '2',
      CORS_ORIGINS: 'https://portal.example',
    }),
  );
  const keycloakUser = (sub) =>
    provider.clinician({ sub, roles: undefined, realm_access: { roles: ['clinician'] } });

  test('roles are read from where the setting says, and only there', async () => {
    expect([(await calculate(keycloakUser('a'))).status, (await calculate(nurse)).status]).toEqual([
      200, 403,
    ]);
  });

  test('the rate is limited for each user', async () => {
    const busy = keycloakUser('busy');
    await calculate(busy);
    await calculate(busy);
    const reply = await calculate(busy);
    expect([reply.status, messagesOf(reply)]).toEqual([429, ['The limit is 2 requests a minute.']]);
    expect(Number(reply.headers.get('retry-after'))).toBeGreaterThan(0);
    expect((await calculate(keycloakUser('calm'))).status).toBe(200);
  });

  test('only a listed origin may call from a browser', async () => {
    const allowedOrigin = async (origin) =>
      (await site.withToken().get('/health/live', { origin })).headers.get('access-control-allow-origin');
    expect(await allowedOrigin('https://portal.example')).toBe('https://portal.example');
    expect(await allowedOrigin('https://other.example')).toBeNull();
  });
});
