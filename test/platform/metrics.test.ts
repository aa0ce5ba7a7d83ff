import pg from 'pg';
import { client } from '../support/client.js';
import { wardOf } from '../support/fhir.js';
import { atEnd, eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate } from '../support/vital-signs.js';
import { admit, assess, high } from '../support/wards.js';

const site = await startSite({ METRICS_PORT: '0' });
const provider = site.newProvider();
const [, port] = await eventually(() => /"port":(\d+)/.exec(site.server.output.stdout).slice());
const scrape = async () => (await client(`http://127.0.0.1:${port}`).get('/metrics')).text;
const gauge = async (name) => Number(new RegExp(`^${name} (.*)`, 'm').exec(await scrape())[1]);

test('metrics count overdue sets, unanswered escalations and requests, and name no patient', async () => {
  const { ward } = await wardOf(provider);
  const [seen] = [await admit(provider.nurse, ward), await admit(provider.nurse, ward)];
  expect(await gauge('vaka_overdue_sets')).toBe(2);

  await assess(provider.nurse, seen, high);
  expect([await gauge('vaka_overdue_sets'), await gauge('vaka_unacknowledged_escalations')]).toEqual([1, 1]);
  expect(await scrape()).toMatch(/_count\{method="POST",route="\/fhir\/Patient",status="201"\} 2/);
  expect(await scrape()).not.toContain(seen.id);
  expect((await site.withToken().get('/metrics')).status).toBe(404);
});

test('the age of the oldest unsealed record grows while sealing is stuck', async () => {
  const age = () => gauge('vaka_audit_oldest_unsealed_seconds');
  const blocker = new pg.Client(site.env.DATABASE_URL);
  atEnd(() => blocker.end());
  await blocker.connect();
  await blocker.query('BEGIN; LOCK audit_block');
  await calculate(provider.nurse);
  await eventually(async () => expect(await age()).toBeGreaterThan(1));

  await blocker.query('ROLLBACK');
  await eventually(async () => expect(await age()).toBe(0));
});
