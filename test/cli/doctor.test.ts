import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { freePort } from '#api/platform/database/embedded/port.js';
import { news2 } from '#scoring';
import { migrate } from '../../dist/apps/api/src/platform/database/connect.js';
import { examine } from '../../dist/apps/api/src/doctor/examine.js';
import { createDatabase, runSql } from '../support/database.js';
import { startKeyServer } from '../support/key-server.js';
import {
  routesFile,
  startMailReceiver,
  startSmsReceiver,
  startWebhookReceiver,
} from '../support/receivers.js';
import { atEnd, runVaka, scratchDir } from '../support/server.js';

const [keyServer, pager, sms, mail] = await Promise.all([
  startKeyServer(),
  startWebhookReceiver(),
  startSmsReceiver(),
  startMailReceiver(),
]);
const nobody = `127.0.0.1:${await freePort()}`;

function fileWith(content, mode = 0o600) {
  const file = join(scratchDir(), 'file');
  writeFileSync(file, content, { mode });
  return file;
}
const keyFile = (type, mode) =>
  fileWith(generateKeyPairSync(type).privateKey.export({ type: 'pkcs8', format: 'pem' }), mode);

/** The settings of a provider that publishes the key server's keys. `changes` go into its documents. */
async function providerWith({
  discovery,
  keys = keyServer.keys.map(({ jwk }) => jwk),
  aheadSeconds = 0,
} = {}) {
  const server = createServer(({ url }, response) => {
    if (url === '/moved') return void response.writeHead(301, { location: '/jwks' }).end();
    const own = { issuer, jwks_uri: `${issuer}/jwks`, token_endpoint: `${issuer}/token`, ...discovery };
    response.setHeader('date', new Date(Date.now() + aheadSeconds * 1000).toUTCString());
    response.end(JSON.stringify(url === '/jwks' ? { keys } : own));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => server.close().closeAllConnections());
  const issuer = `http://127.0.0.1:${server.address().port}`;
  return { AUTH_ISSUER: issuer, AUTH_AUDIENCE: 'vaka', AUTH_JWKS_URL: `${issuer}/jwks` };
}
const provider = await providerWith();

const routesTo = (channels, careUnit = '*') =>
  routesFile({
    channels: { pager: { type: 'webhook', url: pager.url, secretEnv: 'ALERT_SECRET' }, ...channels },
    ladders: [{ careUnit, rungs: [{ name: 'Nurse', to: [{ channel: 'pager', address: '1' }] }] }],
  });
const mailChannel = { type: 'smtp', urlEnv: 'SMTP_URL', from: 'vaka@example.org' };
const tokenWith = (claims) =>
  keyServer.sign({ iss: provider.AUTH_ISSUER, sub: 'a', healthCareProviderHsaId: 'SE1-1', ...claims });

/** Each finding as `status area: message`. */
async function findingsFor(env, token) {
  const lines = [];
  for await (const [area, findings] of examine({ DATA_DIR: scratchDir(), ...env }, await token))
    lines.push(...findings.map(({ status, message }) => `${status} ${area}: ${message}`));
  return lines.join('\n');
}

test('a sound site passes, and nothing is changed or sent', async () => {
  const env = {
    ...provider,
    ...sms.env,
    ...mail.env,
    DATABASE_URL: await createDatabase(),
    DATA_DIR: join(scratchDir(), 'data'),
    ALERT_SECRET: pager.secret,
    ALERT_ROUTES_FILE: routesTo({
      mail: mailChannel,
      sms: { type: 'sms', urlEnv: 'SMS_URL', userEnv: 'SMS_USER', passwordEnv: 'SMS_PASSWORD', from: 'Vaka' },
    }),
  };
  const token = await tokenWith({ roles: ['integration'] });
  const { status, stdout } = await runVaka(['doctor', '--token-file', fileWith(`${token}\n`)], env);

  const areas = new Set(stdout.match(/(?<=^ok +)\w+/gm));
  expect([status, [...areas]]).toEqual([
    0,
    ['settings', 'database', 'identity', 'token', 'keys', 'clock', 'alerts'],
  ]);
  expect(stdout).toMatch(
    /pager: .* takes connections[^]*mail: .* takes the login[^]*sms: .* takes connections/,
  );
  expect(stdout).not.toMatch(/^warning +(?!database)\w/m);
  expect([pager.messages, sms.messages, mail.messages]).toEqual([[], [], []]);
  expect(await runSql(env.DATABASE_URL, `SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
  expect(existsSync(env.DATA_DIR)).toBe(false);
  for (const secret of [token, pager.secret, sms.password]) expect(stdout).not.toContain(secret);
});

test('the status is 1 when something must be mended, and 2 when it could not run', async () => {
  const [faulty, misused] = await Promise.all([
    runVaka(['doctor'], { PORT: 'eighty' }),
    runVaka(['doctor', '--token-file', 'absent']),
  ]);
  expect(faulty).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^failed +settings +PORT: must be/),
  });
  expect(misused).toMatchObject({ status: 2, stdout: '' });
});

test('one fault hides no other', async () => {
  const findings = await findingsFor({
    ...provider,
    AUTH_JWKS_URL: `http://${nobody}/`,
    DATABASE_URL: `postgres://vaka:hush@${nobody}/vaka?sslmod=require`,
    CHILD_RULE_SET: 'pews',
    HL7_PORT: '2575',
    AUDIT_KEY_FILE: keyFile('x25519'),
    ALERT_ROUTES_FILE: routesTo({}),
  });
  expect(findings.match(/(?<=^failed ).*/gm)).toEqual([
    expect.stringMatching(/^settings: CHILD_RULE_SET must be/),
    expect.stringMatching(/^settings: HL7_PORT also needs/),
    expect.stringMatching(/^database: .*Check the host and the port/),
    expect.stringMatching(/^identity: Cannot fetch AUTH_JWKS_URL: .*ECONNREFUSED/),
    expect.stringMatching(/^keys: .*Ed25519/),
    expect.stringMatching(/^alerts: .*ALERT_SECRET is not set/),
  ]);
  expect(findings).toMatch(/warning database: Vaka ignores the parameter sslmod /);
  expect(findings).not.toContain('hush');
});

const weakKey = generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ format: 'jwk' });
const withCertificate = (daysLeft) => async () => {
  const inDays = (days) => new Date(Date.now() + days * 86_400_000);
  const { cert } = await generate([], {
    keyType: 'ec',
    notBeforeDate: inDays(-9),
    notAfterDate: inDays(daysLeft),
  });
  return { HL7_TLS_CERT_FILE: fileWith(cert) };
};
const withAlerts = (channels, careUnit, env) => () => ({
  ALERT_SECRET: pager.secret,
  ALERT_ROUTES_FILE: routesTo(channels, careUnit),
  ...env,
});

test.each([
  ['a misspelt setting', () => ({ ALERT_ROUTE_FILE: 'x' }), /warning settings: ALERT_ROUTE_FILE is not/],
  [
    'production without a provider',
    () => ({ NODE_ENV: 'production' }),
    /failed settings: .*identity provider/,
  ],
  ['no public address', () => ({ ...provider, HOST: '0.0.0.0' }), /warning settings: Set PUBLIC_URL/],
  ['a DATA_DIR that is a file', () => ({ DATA_DIR: fileWith('') }), /failed database: .*DATA_DIR/],
  ['no alert routes', () => ({}), /warning alerts: .*nobody is called/],
  ['a certificate near its end', withCertificate(9), /warning keys: The certificate for HL7 lasts until/],
  ['a certificate past its end', withCertificate(-1), /failed keys: The certificate for HL7 ran out/],
  ['an open audit key', () => ({ AUDIT_KEY_FILE: keyFile('ed25519', 0o644) }), /warning keys: .*chmod o-r/],
  [
    'a slash after the issuer',
    () => ({ ...provider, AUTH_ISSUER: `${provider.AUTH_ISSUER}/` }),
    /failed identity: The provider calls itself "http:[^"]+\d"/,
  ],
  [
    'keys behind a redirect',
    () => ({ ...provider, AUTH_JWKS_URL: `${provider.AUTH_ISSUER}/moved` }),
    /failed identity: .*redirects to \/jwks/,
  ],
  [
    'the discovery document in place of the keys',
    () => ({ ...provider, AUTH_JWKS_URL: `${provider.AUTH_ISSUER}/.well-known/openid-configuration` }),
    /failed identity: .*Set it to the provider’s jwks_uri/,
  ],
  ['only a weak key', () => providerWith({ keys: [weakKey] }), /failed identity: .*2048 bits/],
  [
    'a token endpoint that the portal may not call',
    () => providerWith({ discovery: { token_endpoint: `http://${nobody}/` } }),
    /warning identity: .*token endpoint/,
  ],
  ['a clock that is a little off', () => providerWith({ aheadSeconds: -15 }), /warning clock: .* ahead of/],
  ['a clock that is far off', () => providerWith({ aheadSeconds: 125 }), /failed clock: It is 12\d s behind/],
  ['a unit without a ladder', withAlerts({}, 'SE1-1'), /warning alerts: No ladder has the careUnit \*/],
  [
    'a pager that is away',
    withAlerts({ away: { type: 'webhook', url: `https://${nobody}/`, secretEnv: 'ALERT_SECRET' } }),
    /failed alerts: away: .*ECONNREFUSED/,
  ],
  [
    'a mail server that is not trusted',
    withAlerts({ mail: mailChannel }, '*', { SMTP_URL: mail.url }),
    /failed alerts: mail: .*NODE_EXTRA_CA_CERTS/,
  ],
  [
    'a wrong mail password',
    withAlerts({ mail: mailChannel }, '*', {
      SMTP_URL: `${mail.url.replace(/:pass.*@/, ':wrong@')}?tls.rejectUnauthorized=false`,
    }),
    /failed alerts: mail: Invalid login/,
  ],
])('it finds %s', async (_, settings, finding) => {
  expect(await findingsFor(await settings())).toMatch(finding);
});

test.each([
  [{ roles: ['auditor'], aud: 'account' }, /failed token: Its aud is "account"/],
  [{ roles: ['auditor'], exp: Math.floor(Date.now() / 1000) - 1 }, /failed token: It expired/],
  [{ realm_access: { roles: ['auditor'] } }, /failed token: .*set AUTH_ROLES_CLAIM/],
  [{ roles: ['clinician'] }, /failed token: The role clinician needs the claims employeeHsaId/],
  [{ roles: ['auditor'], scope: 'user/*.Read' }, /warning token: .*grants nothing/],
])('it explains a token with %j', async (claims, finding) => {
  expect(await findingsFor(provider, tokenWith(claims))).toMatch(finding);
});

test('it finds what in a database would stop the start, or lose data', async () => {
  const url = await createDatabase();
  await migrate(url);
  const env = { DATABASE_URL: url, AUDIT_KEY_FILE: keyFile('ed25519') };
  const stored = `INSERT INTO rule_set_version (rules_version, hash, content) VALUES ($1, '', $2)`;
  await runSql(url, stored, [news2.rulesVersion, news2]);
  const sound = await findingsFor(env);
  expect(sound).toContain('ok database: Its tables are up to date.');
  expect(sound).not.toMatch(/^failed/m);

  await runSql(
    url,
    `UPDATE migrations SET name = 'Later' WHERE id = 1; INSERT INTO audit_key VALUES ('lost')`,
  );
  await runSql(url, stored, ['own-1', news2]);
  const rules = scratchDir();
  writeFileSync(join(rules, 'own.json'), JSON.stringify({ ...news2, id: 'own', rulesVersion: 'own-1' }));
  const findings = await findingsFor({
    ...env,
    DATABASE_URL: `${url}?options=-c%20synchronous_commit%3Doff`,
    RULE_SETS_DIR: rules,
    WORKERS: '20',
    DATABASE_POOL_SIZE: '200',
  });
  expect(findings).toMatch(/warning database: Turn synchronous_commit on/);
  expect(findings).toMatch(/failed database: .*raise max_connections/);
  expect(findings).toMatch(/failed database: A newer release/);
  expect(findings).toMatch(/failed database: It holds other rules under own-1/);
  expect(findings).toMatch(/failed keys: The audit log is signed with key lost/);
});
