import { connect } from 'node:net';
import { migrations } from '#api/platform/migrations/index.js';
import { expectWhole, startWriting } from '../support/busy-ward.js';
import { createDatabase, holdAuditLog, postgresOf } from '../support/database.js';
import { atOnce, statusesOf, wardOf } from '../support/fhir.js';
import { startProxy } from '../support/proxy.js';
import { eventually, scratchDir, serve } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate } from '../support/vital-signs.js';
import { admit, assess, boardOf, listen } from '../support/wards.js';

async function busyWard(site, urls = [site.server.url]) {
  const provider = site.newProvider();
  const { ward } = await wardOf(provider);
  const patients = await atOnce(8, () => admit(provider.nurse, ward));
  const writers = startWriting(
    urls.map((url) => site.as(provider.nurse.claims, url)),
    patients,
  );
  await writers.progress(24);
  const finish = async () => {
    await writers.progress(24);
    await expectWhole(provider, ward, patients, await writers.stop());
    return writers.statuses;
  };
  return { ...provider, ward, patients, writers, finish };
}

describe('kill -9 during writes loses nothing that was acknowledged', () => {
  let site;
  beforeAll(async () => void (site = await startSite({ DATABASE_URL: undefined })));

  test('of the server', async () => {
    const { finish } = await busyWard(site);
    await site.restart({}, 'SIGKILL');
    expect(await finish()).toEqual(new Set([200, 201, 'no answer']));
  });

  test('of PostgreSQL', async () => {
    const { finish } = await busyWard(site);
    process.kill(postgresOf(site.env.DATA_DIR).pid, 'SIGKILL');
    expect(await finish()).toEqual(new Set([200, 201, 503]));
  });
});

test('while PostgreSQL is away the answer is 503, and all works again without a restart', async () => {
  const direct = new URL(await createDatabase());
  const network = await startProxy(() => direct.port);
  const site = await startSite({ DATABASE_URL: Object.assign(new URL(direct), { port: network.port }).href });
  const { nurse, ward, patients, finish } = await busyWard(site);
  const before = await listen(site.server.url, nurse, ward);

  network.become('cut');
  const replies = await Promise.all([
    calculate(nurse),
    nurse.get('/fhir/Patient?family=T'),
    nurse.get('/health/ready'),
  ]);
  expect(replies.map(({ status, headers }) => [status, headers.has('retry-after')])).toEqual(
    Array(3).fill([503, true]),
  );
  expect((await nurse.get('/health/live')).status).toBe(200);
  await before.ended;

  network.become('open');
  expect(await finish()).toEqual(new Set([200, 201, 503]));
  const after = await listen(site.server.url, nurse, ward, before.lastId);
  await assess(nurse, patients[0]);
  await eventually(() => expect(after.events.at(-1).row.score).toBe(0));
});

test('two replicas started at once on an empty database migrate once and keep one chain', async () => {
  const shared = { DATABASE_URL: await createDatabase(), DATA_DIR: scratchDir() };
  let starting;
  const site = await startSite(shared, (env) => void (starting = serve(env)));
  const { id, finish } = await busyWard(site, [site.server.url, (await starting).url]);

  expect(await finish()).toEqual(new Set([200, 201]));
  expect(await site.sql('SELECT name FROM migrations ORDER BY id')).toEqual(
    migrations.map(({ name }) => ({ name })),
  );
  const [{ sealed, head }] = await site.sql(
    'SELECT sum(cardinality(record_ids)) AS sealed, max(sequence) AS head FROM audit_block WHERE care_provider = $1',
    [id],
  );
  expect(sealed).toBe(head);
});

describe('with requests waiting for the database', () => {
  let site, nurse, ward, patients;
  beforeAll(async () => {
    site = await startSite({ MAX_CONCURRENT_REQUESTS: '6' });
    const provider = site.newProvider();
    ({ nurse } = provider);
    ({ ward } = await wardOf(provider));
    patients = await atOnce(4, () => admit(nurse, ward));
  });

  test('overload is shed with 503 at once, and health checks still answer', async () => {
    const release = await holdAuditLog(site.env.DATABASE_URL);
    const answered = [];
    const sending = atOnce(30, async () => answered.push(await calculate(nurse)));
    await eventually(() => expect(statusesOf(answered)).toEqual(Array(24).fill(503)));
    expect(answered[0].headers.has('retry-after')).toBe(true);
    expect((await nurse.get('/health/ready')).status).toBe(200);

    await release();
    await sending;
    expect(statusesOf(answered.slice(24))).toEqual(Array(6).fill(200));
  });

  test('requests that were queued on a connection that closed give their places back', async () => {
    const release = await holdAuditLog(site.env.DATABASE_URL);
    const request = `GET /api/v1/wards/${ward.id}/board HTTP/1.1\r\nhost: vaka\r\nauthorization: Bearer ${await nurse.token}\r\n\r\n`;
    const socket = connect(new URL(site.server.url).port, '127.0.0.1');
    socket.write(request.repeat(6));
    await eventually(async () => expect((await nurse.get('/api/v1/news/rule-sets')).status).toBe(503));
    socket.destroy();
    await release();
    await eventually(async () =>
      expect(statusesOf(await atOnce(6, () => calculate(nurse)))).toEqual(Array(6).fill(200)),
    );
  });

  test('SIGTERM takes no more, finishes them, ends the streams and seals the log', async () => {
    const stream = await listen(site.server.url, nurse, ward);
    const release = await holdAuditLog(site.env.DATABASE_URL);
    const sending = atOnce(4, (index) => assess(nurse, patients[index]));
    const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
    await eventually(async () => expect((await site.sql(waiting)).length).toBeGreaterThanOrEqual(4));

    const stopping = site.server.stop();
    await eventually(() => expect(nurse.get('/health/live')).rejects.toThrow('fetch failed'));
    await release();
    expect(statusesOf(await sending)).toEqual([201, 201, 201, 201]);
    expect([(await stopping).status, await stream.ended]).toEqual([0, undefined]);
    expect(await site.sql('SELECT FROM audit_unsealed')).toEqual([]);

    await site.restart();
    expect((await boardOf(nurse, ward)).map(({ score }) => score)).toEqual([0, 0, 0, 0]);
  });
});
