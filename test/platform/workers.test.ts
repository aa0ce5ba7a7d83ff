import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { createDatabase, holdAuditLog, postgresOf, runSql } from '../support/database.js';
import { atOnce, wardOf } from '../support/fhir.js';
import { adt, connectMllp, hl7PortOf, hl7Settings } from '../support/hl7.js';
import { eventually, runVaka, scratchDir, serve } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, assess, listen } from '../support/wards.js';

const workersOf = ({ child }) =>
  execFileSync('ps', ['-A', '-o', 'pid=,ppid=,comm='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .flatMap(([pid, parent, name]) =>
      Number(parent) === child.pid && !name.includes('postgres') ? [Number(pid)] : [],
    );

/** On a connection of its own, so that the workers take turns. */
async function statusOf(url, user, signal) {
  const headers = user && { authorization: `Bearer ${await user.token}` };
  return new Promise((resolve, reject) =>
    get(url, { agent: false, headers, signal }, (reply) => resolve(reply.resume().statusCode)).on(
      'error',
      reject,
    ),
  );
}

describe('two workers, on a first start with the embedded database', () => {
  const RULE_SETS_DIR = join(scratchDir(), 'rules');
  let site, provider, ward, patient;
  const at = (path) => site.server.url + path;
  const logged = () =>
    site.server.output.stdout
      .split('\n')
      .slice(0, -1)
      .filter((line) => !/^(Vaka is listening|Portal:|Score a set|curl )/.test(line))
      .map((line) => JSON.parse(line));
  const loggedAs = (message) => logged().filter(({ msg }) => msg === message);
  const metric = async (name) => {
    const [{ port }] = loggedAs('Serving metrics');
    const lines = (await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`${name} `))?.slice(name.length));
  };
  const healthChecks = () =>
    metric('vaka_http_request_duration_seconds_count{method="GET",route="/health/live",status="200"}');

  beforeAll(async () => {
    mkdirSync(RULE_SETS_DIR);
    const settings = { WORKERS: '2', DATABASE_URL: undefined, METRICS_PORT: '0', RULE_SETS_DIR };
    site = await startSite({ ...settings, ...hl7Settings(), RATE_LIMIT_PER_MINUTE: '40' });
    provider = site.newProvider();
    ({ ward } = await wardOf(provider));
    patient = await admit(provider.nurse, ward);
  });

  test('share one address, which is printed once, and write whole log lines', async () => {
    expect(workersOf(site.server)).toHaveLength(2);
    expect(new Set(await atOnce(200, () => statusOf(at('/health/live'))))).toEqual(new Set([200]));
    const served = () => loggedAs('Request').filter(({ route }) => route === '/health/live');
    await eventually(() => expect(served()).toHaveLength(200));
    expect(new Set(served().map(({ pid }) => pid))).toEqual(new Set(workersOf(site.server)));
    expect(site.server.output.stdout.match(/listening on/g)).toHaveLength(1);
  });

  test('give a user the rate limit once between them', async () => {
    const user = provider.clinician({ sub: 'eager' });
    const statuses = await atOnce(70, () => statusOf(at('/api/v1/news/rule-sets'), user));
    expect(statuses.sort()).toEqual([...Array(40).fill(200), ...Array(30).fill(429)]);
  });

  test('add up their requests and streams, but not what they read from the database', async () => {
    const streams = await atOnce(4, () => listen(site.server.url, provider.nurse, ward));
    const figures = [healthChecks(), metric('vaka_event_streams'), metric('vaka_overdue_sets')];
    expect(await Promise.all(figures)).toEqual([200, 4, 1]);
    await assess(provider.nurse, patient);
    await Promise.all(streams.map((stream) => stream.has(1)));
  });

  test('take HL7 on one port', async () => {
    expect(new Set(loggedAs('Taking HL7 v2').map(({ hl7Port }) => hl7Port)).size).toBe(1);
    const port = await hl7PortOf(site.server);
    const send = async (index) => (await connectMllp(port)).send(adt('A08', { 3: `P${index}`, 5: 'Ek' }));
    expect((await atOnce(4, send)).map(({ code }) => code)).toEqual(Array(4).fill('AA'));
  });

  test('replace one that dies, ever more slowly while that fails, and keep its counts', async () => {
    const broken = join(RULE_SETS_DIR, 'broken.json');
    writeFileSync(broken, '{');
    process.kill(workersOf(site.server)[0], 'SIGKILL');
    await eventually(
      () =>
        expect(loggedAs('A worker ended and will be replaced').slice(0, 2)).toMatchObject([
          { cause: expect.stringContaining('SIGKILL'), pauseMs: 250 },
          { cause: expect.stringContaining('broken.json'), pauseMs: 500 },
        ]),
      40_000,
    );
    rmSync(broken);
    expect([await statusOf(at('/health/ready')), await healthChecks()]).toEqual([200, 200]);
    await eventually(() => expect(loggedAs('Taking HL7 v2')).toHaveLength(3), 40_000);
    expect([workersOf(site.server).length, await healthChecks()]).toEqual([2, 200]);
  });

  test('finish their requests on SIGTERM, and then stop the database', async () => {
    const { url } = postgresOf(site.env.DATA_DIR);
    const release = await holdAuditLog(url);
    const reading = atOnce(4, () => statusOf(at(`/api/v1/wards/${ward.id}/board`), provider.nurse));
    // Requests of one worker wait in one batch, so two that wait are one in each worker.
    const waiting = `SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE '%INSERT INTO audit_record%'`;
    await eventually(async () => expect(await runSql(url, waiting)).toHaveLength(2));

    const stopping = site.server.stop();
    // Node leaves a connection unanswered if it takes it just as the last worker closes the port.
    const probe = () => statusOf(at('/health/live'), undefined, AbortSignal.timeout(1000));
    await eventually(() => expect(probe()).rejects.toThrow('ECONNREFUSED'));
    await release();
    expect(await reading).toEqual([200, 200, 200, 200]);
    expect(await stopping).toMatchObject({ status: 0, stderr: '' });
    expect(existsSync(join(site.env.DATA_DIR, 'postgres', 'postmaster.pid'))).toBe(false);
  });
});

describe('a command with workers', () => {
  const env = { WORKERS: '2', PORT: '0', DATA_DIR: scratchDir() };
  beforeAll(async () => void (env.DATABASE_URL = await createDatabase()));

  test('says once why it cannot start', async () => {
    const { status, stdout, stderr } = await runVaka(['serve'], { ...env, DATABASE_POOL_SIZE: '200' });
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(/^vaka: WORKERS=2 .* needs 402 database connections.*\n$/);
  });

  test('ends in good order on Ctrl-C, which reaches every process', async () => {
    const server = await serve(env, { detached: true });
    process.kill(-server.child.pid, 'SIGINT');
    expect(await server.ended).toMatchObject({ status: 0, stderr: '' });
  });

  test('leaves no worker behind when it is killed', async () => {
    const server = await serve(env);
    // The workers hold the command's standard error open, so it has not ended until they have.
    expect(await server.stop('SIGKILL')).toMatchObject({ status: null, stderr: '' });
  });

  test('ends when no worker is left', async () => {
    const server = await serve(env);
    for (const pid of workersOf(server)) process.kill(pid, 'SIGKILL');
    expect(await server.ended).toMatchObject({
      status: 2,
      stderr: 'vaka: No worker is left. A worker ended with SIGKILL.\n',
    });
  });
});
