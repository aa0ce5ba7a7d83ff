import { once } from 'node:events';
import { connect } from 'node:net';
import { holdAuditLog } from '../support/database.js';
import { atOnce, wardOf } from '../support/fhir.js';
import { twoUnits } from '../support/privacy.js';
import { eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, assess, listen } from '../support/wards.js';

const origin = 'https://portal.example';
const site = await startSite({ MAX_CONCURRENT_REQUESTS: '12', CORS_ORIGINS: origin });
const { url } = site.server;

test('a record that one listener has opened stays blocked for their colleagues, and each delivery is audited', async () => {
  const provider = site.newProvider();
  const { first, second, patient, there, block, move, open } = await twoUnits(provider);
  const [one, other] = ['SE1-B2', 'SE1-B3'].map((id) =>
    provider.clinician({ ...second.claims, sub: id, employeeHsaId: id }),
  );
  await move();
  await block();
  await open(second, 'emergency');
  // One ward's listeners are served in the order that they came, so each kind is first once.
  for (const users of [
    [second, one, other],
    [one, second, other],
  ]) {
    const streams = [];
    for (const user of users) streams.push(await listen(url, user, there.ward));
    await assess(first, patient, { HR: 95 });
    const scoreIn = ({ events }) => events.find(({ type }) => type === 'assessment').row.score;
    await eventually(() =>
      expect(streams.map(scoreIn)).toEqual(users.map((user) => (user === second ? 1 : null))),
    );
    for (const stream of streams) stream.close();
  }

  const { items } = (await provider.auditor.get(`/api/v1/audit/events?patient=${patient.id}&action=read`))
    .body;
  const deliveries = items.filter(({ resource }) => resource === `wards/${there.ward.id}/events`);
  const timesTo = (id) => deliveries.filter(({ actor }) => actor === id).length;
  expect(Math.min(...['SE1-B1', 'SE1-B2', 'SE1-B3'].map(timesTo))).toBeGreaterThanOrEqual(2);
});

test('streams that wait to be opened keep no request out, and all of them get the next event', async () => {
  const provider = site.newProvider();
  const { nurse } = provider;
  const { ward } = await wardOf(provider);
  const patient = await admit(nurse, ward);
  const release = await holdAuditLog(site.env.DATABASE_URL);
  const opening = [];
  for (let round = 0; round < 20; round++) {
    opening.push(atOnce(4, () => listen(url, nurse, ward)));
    expect((await nurse.get('/api/v1/news/rule-sets')).status).toBe(200);
  }
  await release();
  const streams = (await Promise.all(opening)).flat();
  await assess(nurse, patient);
  await eventually(() =>
    expect(streams.map(({ events }) => events.filter(({ type }) => type === 'assessment').length)).toEqual(
      Array(80).fill(1),
    ),
  );
});

test.each(['GET', 'HEAD'])('%s of a stream carries the headers of every reply', async (method) => {
  const provider = site.newProvider();
  const { ward } = await wardOf(provider);
  const { status, headers, body } = await fetch(`${url}/api/v1/wards/${ward.id}/events`, {
    method,
    headers: { origin, authorization: `Bearer ${await provider.nurse.token}` },
  });
  await body?.cancel();
  expect([status, Object.fromEntries(headers)]).toMatchObject([
    200,
    {
      'content-type': 'text/event-stream; charset=utf-8',
      'cache-control': 'no-store',
      'access-control-allow-origin': origin,
      'x-request-id': expect.any(String),
    },
  ]);
});

test('streams that all arrive in one moment take no place from other requests', async () => {
  const provider = site.newProvider();
  const { ward } = await wardOf(provider);
  // Each token is new to the server, so the request is under way while its signature is checked.
  const requestFor = async (path, sub) =>
    `GET ${path} HTTP/1.1\r\nhost: vaka\r\nauthorization: Bearer ${await provider.clinician({ sub }).token}\r\n\r\n`;
  const requests = await Promise.all([
    ...Array.from({ length: 30 }, (_, index) =>
      requestFor(`/api/v1/wards/${ward.id}/events`, `screen-${index}`),
    ),
    requestFor('/api/v1/news/rule-sets', 'nurse'),
  ]);
  const sockets = await atOnce(requests.length, async () => {
    const socket = connect(new URL(url).port, '127.0.0.1').setEncoding('latin1');
    socket.write('GET /health/live HTTP/1.1\r\nhost: vaka\r\n\r\n');
    await once(socket, 'data');
    return socket;
  });

  site.server.child.kill('SIGSTOP');
  await Promise.all(
    sockets.map((socket, index) => new Promise((sent) => socket.write(requests[index], sent))),
  );
  site.server.child.kill('SIGCONT');
  const statuses = await Promise.all(
    sockets.map(async (socket) => (await once(socket, 'data'))[0].slice(9, 12)),
  );
  for (const socket of sockets) socket.destroy();
  expect([statuses.pop(), new Set(statuses)]).toEqual(['200', new Set(['200', '503'])]);
});
