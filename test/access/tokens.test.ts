import { SignJWT } from 'jose';
import { atOnce, patientOf, post, statusesOf } from '../support/fhir.js';
import { newKey } from '../support/key-server.js';
import { eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate } from '../support/vital-signs.js';

const site = await startSite();
const { keyServer } = site;
const provider = site.newProvider();
const { claims } = provider.nurse;
const now = () => Math.floor(Date.now() / 1000);
const sign = (changes, header) => keyServer.sign({ ...claims, ...changes }, undefined, header);
const send = async (token) => calculate(site.withToken(await token));
const logOf = ({ headers }) =>
  eventually(() =>
    JSON.parse(
      site.server.output.stdout.split('\n').find((line) => line.includes(headers.get('x-request-id'))),
    ),
  );

test('every usual algorithm is taken', async () => {
  const [rsa, others] = [
    ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
    ['ES384', 'ES512', 'EdDSA', 'Ed25519'],
  ];
  const keys = await Promise.all([...rsa, ...others].map((algorithm) => newKey(algorithm)));
  keyServer.keys.push(...keys);
  const replies = await Promise.all(keys.map((key) => send(keyServer.sign(claims, key))));
  expect(statusesOf(replies)).toEqual(keys.map(() => 200));
});

test.each([
  ['typed as RFC 9068 says', {}, { typ: 'at+jwt' }],
  ['as Keycloak writes it', { typ: 'Bearer', nonce: 'n', aud: ['account', 'vaka'] }, { typ: 'JWT' }],
  ['bound to a key, whose binding is not checked', { cnf: { jkt: 'thumbprint' } }, {}],
  ['from a clock that is a little ahead', { nbf: now() + 20 }, {}],
])('an access token is taken when %s', async (_, changes, header) => {
  expect((await send(sign(changes, header))).status).toBe(200);
});

test.each([
  ['an ID token by its typ', () => sign({ typ: 'ID' }), /Send the access token/],
  ['an ID token by its at_hash', () => sign({ at_hash: 'x' }), /Send the access token/],
  ['an ID token by its token_use', () => sign({ token_use: 'id' }), /Send the access token/],
  ['a refresh token', () => sign({ typ: 'Refresh' }), /Send the access token/],
  ['a logout token', () => sign({}, { typ: 'logout+jwt' }), /Send the access token/],
  ['an unknown crit header', () => sign({}, { crit: ['policy'], policy: 1 }), /crit header/],
  ['a wrong audience', () => sign({ aud: ['account'] }), /aud is \["account"\], but AUTH_AUDIENCE is "vaka"/],
  ['no audience', () => sign({ aud: undefined }), /aud is missing/],
  ['a slash after the issuer', () => sign({ iss: `${site.env.AUTH_ISSUER}/` }), /\/", but AUTH_ISSUER is/],
  ['a token that has just expired', () => sign({ exp: now() - 5 }), /expired \d+ s ago/],
  ['a token that expired long ago', () => sign({ exp: now() - 3000 }), /expired 30\d\d s ago/],
  ['a token of the future', () => sign({ nbf: now() + 650 }), /not valid for another 6\d\d s/],
  ['no expiry', () => sign({ exp: undefined }), /no exp claim/],
  ['no subject', () => sign({ sub: undefined }), /no sub claim/],
  ['an unknown key', () => sign({}, { kid: 'other' }), /No key at AUTH_JWKS_URL/],
  ['a changed signature', async () => (await sign()).replace(/[^.]+$/, 'A'.repeat(86)), /signature/],
  [
    'a shared secret',
    () => new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(new Uint8Array(32)),
    /algorithm is not one of RS256/,
  ],
  ['an opaque token', () => 'an-opaque-token', /not a JWT/],
  ['an encrypted token', () => 'header1.key2.vector3.cipher4.tag5', /encrypted/],
])('%s is an invalid_token, and the log has the cause but not the token', async (_, make, cause) => {
  const token = await make();
  const reply = await send(token);
  expect([reply.status, reply.headers.get('www-authenticate')]).toEqual([
    401,
    'Bearer realm="vaka", error="invalid_token"',
  ]);
  expect(await logOf(reply)).toMatchObject({ level: 'warn', cause: expect.stringMatching(cause) });
  for (const secret of [...token.split('.'), claims.sub])
    expect(site.server.output.stdout).not.toContain(secret);
});

test('a request without a token is told of no error, as RFC 6750 says', async () => {
  const reply = await send(undefined);
  expect(reply.headers.get('www-authenticate')).toBe('Bearer realm="vaka"');
  expect(await logOf(reply)).toMatchObject({ msg: 'A request had no bearer token' });
});

test.each([
  { scope: 'openid http://smarthealthit.org/fhir/scopes/user/*.read' },
  { scp: 'openid user-*.read' },
  { scp: ['openid', 'user.all.rs'] },
  { scope: ['openid user/*.read'] },
  { scope: 'openid', scp: 'user/*.read' },
  { roles: ['clinician', 'user.all.read'] },
])('a token with %j reads and does not write', async (changes) => {
  const reader = provider.clinician(changes);
  const replies = [await reader.get('/fhir/Organization'), await post(reader, patientOf())];
  expect(statusesOf(replies)).toEqual([200, 403]);
});

test('a key server that fails is not asked for every unknown key, and is asked again later', async () => {
  const key = await newKey();
  Object.assign(keyServer, { status: 500, fetches: 0 });
  const start = performance.now();
  const replies = await atOnce(10, (kid) => send(sign({}, { kid: `early-${kid}` })));
  for (let kid = 0; kid < 20; kid++) replies.push(await send(sign({}, { kid: `late-${kid}` })));

  expect(statusesOf(replies)).toEqual(Array(30).fill(503));
  expect(keyServer.fetches).toBeLessThanOrEqual(Math.min(10, 1 + (performance.now() - start) / 500));
  keyServer.keys.push(key);
  keyServer.status = 200;
  await eventually(async () => expect((await send(keyServer.sign(claims, key))).status).toBe(200));
});
