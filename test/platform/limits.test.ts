import { request } from 'node:http';
import { messagesOf } from '../support/client.js';
import { atOnce, chartOf, create, patientOf, statusesOf, transaction } from '../support/fhir.js';
import { eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate } from '../support/vital-signs.js';

const site = await startSite({ NODE_OPTIONS: '--max-old-space-size=200' });
const { nurse, auditor } = site.newProvider();
const patient = await create(nurse, patientOf());

const megabyte = 2 ** 20;
const list = (item, count) => `[${Array(count).fill(item).join()}]`;
const sign = chartOf(nurse, patient).sign('HR');
const bundleOf = (count) => transaction(Array(count).fill({ resource: sign }));

describe.each(['/api/v1/news/calculate', '/fhir/Patient'])(
  'under a heap of 200 MB, eight bodies at once to %s',
  (path) => {
    test.each([
      ['of 5 MB and a byte', ' '.repeat(5 * megabyte + 1), /larger than 5 MB/],
      ['65 levels deep', `${'['.repeat(65)}${']'.repeat(65)}`, /deeper than 64/],
      ['a million levels deep', '{"a":'.repeat(1e6), /deeper than 64/],
      ['of a million empty objects', list('{}', 1e6), /more than \d+ values/],
      ['of two million numbers', list('1', 2e6), /more than \d+ values/],
    ])('%s are refused', async (_, body, message) => {
      const replies = await atOnce(8, () => nurse.post(path, body));
      expect(statusesOf(replies)).toEqual(Array(8).fill(413));
      expect(messagesOf(replies[0])).toEqual([expect.stringMatching(message)]);
    });
  },
);

test.each([
  ['faults', `"name":${list('{"x":1}', 90_000)}`, 422],
  ['decimals', `"extension":${list('1.0', 190_000)}`, 422],
])('bodies just within the limits and full of %s are refused too', async (_, field, status) => {
  const replies = await atOnce(8, () => nurse.post('/fhir/Patient', `{"resourceType":"Patient",${field}}`));
  expect(statusesOf(replies)).toEqual(Array(8).fill(status));
  expect(replies[0].body.issue.length).toBeLessThanOrEqual(100);
});

test('a bundle takes 500 entries and no more', async () => {
  expect((await nurse.post('/fhir', bundleOf(500))).status).toBe(200);
  const refused = await nurse.post('/fhir', bundleOf(501));
  expect([refused.status, messagesOf(refused)]).toEqual([413, [expect.stringContaining('500')]]);
});

test('a page holds 500 at most', async () => {
  await create(nurse, sign);
  const { body } = await nurse.get(
    `/fhir/Observation?patient=${patient.id}&date=ge2000&date=le2100&_count=9999`,
  );
  expect([body.entry.length, body.link.at(-1).relation]).toEqual([500, 'next']);
  const refused = await auditor.get('/api/v1/audit/events?limit=501');
  expect([refused.status, messagesOf(refused)]).toEqual([400, [expect.stringContaining('500')]]);
});

test('a URL past the limit of the headers is refused', async () => {
  const { status } = await fetch(`${site.server.url}/fhir/Patient?family=${'a'.repeat(20_000)}`);
  expect(status).toBe(431);
});

test('uploads that would fill the memory are shed, and keep no set of vital signs out', async () => {
  const refusals = [];
  const uploads = Array.from({ length: 40 }, () => {
    const upload = request(`${site.server.url}/fhir/Patient`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
    });
    upload.on('response', ({ statusCode }) => refusals.push(statusCode)).on('error', () => undefined);
    upload.write(' '.repeat(4 * megabyte));
    return upload;
  });
  await eventually(() => expect(refusals.length).toBeGreaterThanOrEqual(28));
  expect([new Set(refusals), (await calculate(nurse)).status]).toEqual([new Set([503]), 200]);

  for (const upload of uploads) upload.destroy();
  const large = JSON.stringify(patientOf()) + ' '.repeat(4 * megabyte);
  await eventually(async () => expect((await nurse.post('/fhir/Patient', large)).status).toBe(201));
});
