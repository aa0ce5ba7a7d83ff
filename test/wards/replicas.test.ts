import { setTimeout as sleep } from 'node:timers/promises';
import { defaultResponsePolicy } from '#scoring';
import { holdPatient } from '../support/database.js';
import { atOnce, minutesAgo, place, put, wardOf } from '../support/fhir.js';
import { eventually, serve } from '../support/server.js';
import { startSite } from '../support/site.js';
import {
  admit,
  assess,
  boardOf,
  high,
  impatientPolicy,
  listen,
  minutesUntil,
  policyFileWith,
} from '../support/wards.js';

const site = await startSite({ RESPONSE_POLICY_FILE: impatientPolicy(2) });
let replica = await serve({ ...site.env, MAX_CONCURRENT_REQUESTS: '12' });
const provider = site.newProvider();
const { nurse, auditor } = provider;

test('a change reaches the listeners of its ward on another replica, audited', async () => {
  const [here, there] = [await wardOf(provider), await wardOf(provider)];
  const [old, next] = [
    await listen(replica.url, nurse, here.ward),
    await listen(replica.url, nurse, there.ward),
  ];
  const patient = await admit(nurse, here.bed);
  await assess(nurse, patient, { HR: 95 }, { measuredAt: minutesAgo(240 - 2 / 60) });
  await old.has(3);
  await put(nurse, { ...patient.stay, location: [place(there.bed)] });
  await Promise.all([old.has(4), next.has(1)]);

  expect(old.events).toMatchObject([
    { type: 'admission' },
    { type: 'assessment', row: { score: 1 } },
    { type: 'overdue', row: { overdue: true } },
    { type: 'stay', row: null },
  ]);
  expect(next.events).toEqual([
    { type: 'stay', patientId: patient.id, row: (await boardOf(nurse, there.ward))[0] },
  ]);
  const { items } = (await auditor.get(`/api/v1/audit/events?patient=${patient.id}&action=read`)).body;
  expect(items.map(({ resource }) => resource)).toContain(`wards/${there.ward.id}/events`);
});

test('a client that keeps reconnecting, to either replica, misses nothing and sees nothing twice', async () => {
  const { ward } = await wardOf(provider);
  const patients = await atOnce(6, () => admit(nurse, ward));
  const writers = [nurse, site.as(nurse.claims, replica.url)];
  let stream = await listen(replica.url, nurse, ward);
  const writing = atOnce(6, async (index) => {
    for (let minutes = 10; minutes > 0; minutes--)
      await assess(writers[index % 2], patients[index], {}, { measuredAt: minutesAgo(minutes) });
  });

  const seen = [];
  const sets = () => seen.filter(({ type }) => type === 'assessment');
  for (let round = 0; sets().length < 60 && round < 400; round++) {
    await sleep(30);
    stream.close();
    await stream.ended;
    seen.push(...stream.events);
    stream = await listen([site.server.url, replica.url][round % 2], nurse, ward, stream.lastId);
  }
  await writing;
  for (const { id } of patients) {
    const times = sets().flatMap(({ patientId, row }) => (patientId === id ? [row.measuredAt] : []));
    expect([times.length, times]).toEqual([10, [...new Set(times)].sort()]);
  }
});

test('a ward that goes to another care unit stops reaching its old listeners', async () => {
  const colleague = provider.clinician({ healthCareUnitHsaId: 'SE1-2' });
  const [{ ward }, theirs] = [await wardOf(provider), await wardOf(provider, colleague)];
  const patient = await admit(nurse, ward);
  const old = await listen(replica.url, nurse, ward, '0');
  await put(provider.integration, { ...ward, managingOrganization: theirs.ward.managingOrganization });
  const next = await listen(replica.url, colleague, ward, '0');
  await assess(colleague, patient);
  await next.has(2);
  await eventually(() => expect(old.events).toMatchObject([{ type: 'admission' }, { row: null }]));
});

test('an id that the server cannot go on from asks the client to read the board again', async () => {
  const stream = await listen(replica.url, nurse, (await wardOf(provider)).ward, '999999999');
  expect(stream.events).toEqual([{ type: 'reset' }]);
});

test('a stream ends when its token does, and takes no place among the requests under way', async () => {
  const { ward } = await wardOf(provider);
  for (let count = 0; count < 14; count++) await listen(replica.url, nurse, ward);
  const brief = await listen(
    replica.url,
    provider.clinician({ exp: Math.ceil(Date.now() / 1000) + 2 }),
    ward,
  );
  expect(await brief.ended).toBeUndefined();
});

test('across two replicas and a restart over the deadline, each escalation opens once and climbs once', async () => {
  const { ward } = await wardOf(provider);
  const patients = await atOnce(5, () => admit(nurse, ward));
  const writers = [nurse, site.as(nurse.claims, replica.url)];
  await atOnce(10, (index) => assess(writers[index % 2], patients[index % 5], high));

  await Promise.all([site.server.stop('SIGKILL'), replica.stop()]);
  await sleep(2000);
  [replica] = await Promise.all([serve(site.env), site.restart()]);
  const levels = async () => (await boardOf(nurse, ward)).map(({ escalation }) => escalation.level);
  await eventually(async () => expect(await levels()).toEqual([2, 2, 2, 2, 2]));
  await sleep(3000);

  const count = async (action) =>
    (await auditor.get(`/api/v1/audit/events?action=${action}`)).body.items.length;
  expect([await levels(), await count('escalate'), await count('climb')]).toEqual([[2, 2, 2, 2, 2], 5, 5]);
});

test('a lock that is held on one patient delays no other patient’s timer', async () => {
  const { ward } = await wardOf(provider);
  const [held, free] = [await admit(nurse, ward), await admit(nurse, ward)];
  const levels = async () => {
    const rows = await boardOf(nurse, ward);
    return [held, free].map(({ id }) => rows.find(({ patientId }) => patientId === id).escalation.level);
  };
  await assess(nurse, held, high);
  const release = await holdPatient(site.env.DATABASE_URL, held);
  await assess(nurse, free, high);
  await eventually(async () => expect(await levels()).toEqual([1, 2]), 12_000);
  await release();
  await eventually(async () => expect(await levels()).toEqual([2, 2]));
});

test('a server that starts with another policy works every row out again', async () => {
  const { ward } = await wardOf(provider);
  await assess(nurse, await admit(nurse, ward));
  const { routine } = defaultResponsePolicy;
  await site.restart({
    RESPONSE_POLICY_FILE: policyFileWith({ routine: { ...routine, nextSetWithinMinutes: 480 } }),
  });
  expect(minutesUntil((await boardOf(nurse, ward))[0].dueAt)).toBe(480);
});
