import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { settingNames } from '#api/platform/settings.js';
import { client } from '../support/client.js';
import { createDatabase } from '../support/database.js';
import { eventually, runVaka, scratchDir, serve } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate, normalLite } from '../support/vital-signs.js';

const site = await startSite();
const visitor = site.withToken();

describe('the server', () => {
  test.each(['/health/live', '/health/ready', '/docs', '/docs/swagger-ui-bundle.js', '/docs-json'])(
    'gives %s to anyone',
    async (path) => expect((await visitor.get(path)).status).toBe(200),
  );

  test.each([
    ['/nowhere', 404],
    ['/api/v1/news/rule-sets/%zz', 400],
  ])('answers %s in its own error format, with a request id', async (path, status) => {
    const reply = await client(site.server.url).get(path);
    expect([reply.status, reply.body]).toEqual([status, { errors: [{ message: expect.any(String) }] }]);
    expect(reply.headers.get('x-request-id')).toMatch(/^[\da-f-]{36}$/);
  });

  test('logs a request by its id, without what was sent', async () => {
    const { nurse, auditor } = site.newProvider();
    await calculate(nurse, { ...normalLite, TEMP: 43.21 }, { patientRef: '191212121212' });
    await visitor.get('/191212121212');
    const { headers } = await auditor.get('/api/v1/audit/events?patient=191212121212');

    const { output } = site.server;
    const line = await eventually(() =>
      JSON.parse(output.stdout.split('\n').find((text) => text.includes(headers.get('x-request-id')))),
    );
    expect(line).toMatchObject({ level: 'info', method: 'GET', route: '/api/v1/audit/events', status: 200 });
    for (const secret of ['191212121212', '43.21', 'Test Nurse', await nurse.token])
      expect(output.stdout).not.toContain(secret);
  });

  test('documents a schema for every reply, and its examples fit', () => {
    for (const [path, operations] of Object.entries(site.openApi.paths)) {
      for (const { responses, summary } of Object.values(operations)) {
        expect([path, summary]).toEqual([path, expect.any(String)]);
        for (const response of Object.values(responses)) {
          const { content } = site.openApi.components.responses[response.$ref?.split('/').at(-1)] ?? response;
          for (const { schema, example } of Object.values(content)) {
            expect(schema).toBeDefined();
            if (example) site.contract.expectFit(schema, example, path);
          }
        }
      }
    }
  });
});

describe('settings', () => {
  test('are all in .env.example', () => {
    const listed = readFileSync('.env.example', 'utf8').match(/(?<=^# ?)[A-Z][A-Z\d_]+(?==)/gm);
    expect(listed.sort()).toEqual(settingNames.toSorted());
  });

  test.each([
    [{ PORT: 'eighty', TIME_ZONE: 'Sweden' }, /PORT: must be a whole number[^]*TIME_ZONE: must be an IANA/],
    [{ AUTH_ISSUER: 'https://idp.example' }, /also needs AUTH_AUDIENCE and AUTH_JWKS_URL/],
    [{ HOST: '0.0.0.0' }, /not loopback/],
    [{ NODE_ENV: 'production' }, /needs an identity provider/],
    [{ DATABASE_URL: `${site.env.DATABASE_URL}_absent` }, /Cannot connect to the database.*does not exist/],
    [{ ...site.env, PORT: new URL(site.server.url).port }, /Cannot listen.*EADDRINUSE/],
  ])('that are wrong stop the start with the cause (%#)', async (env, cause) => {
    expect(await runVaka(['serve'], env)).toMatchObject({ status: 2, stderr: expect.stringMatching(cause) });
  });
});

describe('the command', () => {
  test.each(['serve', 'token', 'score', 'audit verify'])('vaka %s has --help', async (command) => {
    const { status, stdout } = await runVaka([...command.split(' '), '--help']);
    expect([status, stdout]).toEqual([0, expect.stringContaining(`Usage: vaka ${command}`)]);
  });

  test('prints a curl line that works as pasted', async () => {
    const { output } = await serve({ DATABASE_URL: await createDatabase() });
    const line = /^curl .*/m.exec(output.stdout)[0];
    const { stdout } = await promisify(execFile)('sh', ['-c', line], {
      cwd: scratchDir(),
      env: { PATH: process.env.PATH },
    });
    expect(JSON.parse(stdout).score).toBe(3);
  });

  test('makes no token where an identity provider is set', async () => {
    expect(await runVaka(['token', '--role', 'clinician'], site.env)).toMatchObject({
      status: 2,
      stdout: '',
    });
  });
});
