import { admission, create, patientOf, place, put, unitOf, wardOf } from '../support/fhir.js';
import { runVaka, scratchDir, serve } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, assess, boardOf, follow, high, medium } from '../support/wards.js';

const site = await startSite();
const replica = await serve(site.env);
const path = '/api/v1/escalations';
const listOf = async (user) => (await user.get(path)).body.items;
const idsOf = async (user) => (await listOf(user)).map(({ id }) => id);
const streamOf = (user, lastId) => follow(`${replica.url}${path}/events`, user, lastId);
const told = ({ events }) => events.map(({ type, escalationId }) => [type, escalationId]);
const escalate = async (user, patient, values = high) =>
  (await assess(user, patient, values)).body.escalation.id;

let provider, nurse, neighbour, responder, here, there;
beforeEach(async () => {
  provider = site.newProvider();
  const of = (unit, claims) =>
    provider.clinician({ healthCareUnitHsaId: provider.careUnit.replace(/1001$/, unit), ...claims });
  [nurse, neighbour] = [provider.nurse, of('1002')];
  responder = of('1003', { roles: ['clinician', 'responder'] });
  [here, there] = [await wardOf(provider), await wardOf(provider, neighbour)];
});

test('a responder lists the care provider’s open escalations, most urgent first, and others their own unit’s', async () => {
  const patient = await admit(nurse, here.bed);
  const lesser = await escalate(nurse, await admit(nurse, here.ward), medium);
  const answered = await escalate(neighbour, await admit(neighbour, there.bed));
  const waiting = await escalate(nurse, patient);
  const closed = await escalate(nurse, await admit(nurse, here.ward));
  await responder.post(`${path}/${answered}/acknowledge`, {});
  await nurse.post(`${path}/${closed}/close`, { outcome: 'Seen' });
  await assess(nurse, await admit(nurse, here.ward));

  expect(await Promise.all([responder, nurse, neighbour].map(idsOf))).toEqual([
    [waiting, answered, lesser],
    [waiting, lesser],
    [answered],
  ]);
  const [{ name, score, minimumScore }] = await boardOf(nurse, here.ward);
  expect((await listOf(responder))[0]).toMatchObject({
    patientId: patient.id,
    urgency: 'high',
    steps: [{ kind: 'opened' }],
    ...{ ward: 'Avdelning 3', wardId: here.ward.id, bed: '1:1', name, score, minimumScore },
  });
});

test('the role responder grants nothing alone, opens no board, and never crosses care providers', async () => {
  const stranger = site.newProvider().clinician({ roles: ['clinician', 'responder'] });
  const [strangers, own] = [await streamOf(stranger), await streamOf(responder)];
  await escalate(nurse, await admit(nurse, here.bed));
  await own.has(1);
  const theirs = await escalate(stranger, await create(stranger, patientOf()));
  await strangers.has(1);
  expect([told(strangers), await idsOf(stranger)]).toEqual([[['changed', theirs]], [theirs]]);

  const replies = [await responder.get(`/api/v1/wards/${here.ward.id}/board`)];
  for (const roles of [['responder'], ['responder', 'auditor'], ['responder', 'integration']])
    for (const route of [path, `${path}/events`])
      replies.push(await provider.clinician({ roles }).get(route));
  expect(replies.map(({ status }) => status)).toEqual(Array(7).fill(403));
});

test('an escalation of a patient on no ward reaches responders and the unit that recorded it, until a ward has the patient', async () => {
  const streams = await Promise.all([responder, nurse, neighbour].map((user) => streamOf(user)));
  const patient = await create(nurse, patientOf());
  const id = await escalate(nurse, patient);
  await Promise.all([streams[0].has(1), streams[1].has(1)]);
  const item = streams[0].events[0].escalation;
  expect(item).toMatchObject({ id, name: 'Test Testsson', score: 7, ward: null, wardId: null, bed: null });
  expect(await Promise.all([responder, nurse, neighbour].map(listOf))).toEqual([[item], [item], []]);
  await site.sql(`UPDATE monitoring_state SET rules = 'older', evidence = NULL WHERE patient_id = $1`, [
    patient.id,
  ]);
  expect(await listOf(nurse)).toEqual([item]);

  await create(neighbour, admission(neighbour, patient, there.bed));
  await Promise.all([streams[0].has(2), streams[1].has(2), streams[2].has(1)]);
  expect(streams.map(({ events }) => events.at(-1).type)).toEqual(['changed', 'left', 'changed']);
  expect(await Promise.all([nurse, neighbour].map(idsOf))).toEqual([[], [id]]);
});

test('the stream tells when an escalation leaves the unit or closes, and nothing of a patient without one', async () => {
  const [all, ours, theirs] = await Promise.all([responder, nurse, neighbour].map((user) => streamOf(user)));
  const patient = await admit(nurse, here.bed);
  await assess(nurse, await admit(nurse, here.ward));
  const id = await escalate(nurse, patient);
  const moved = await put(provider.integration, {
    ...patient.stay,
    location: [place(there.bed)],
    serviceProvider: unitOf(neighbour),
  });
  await put(provider.integration, { ...moved.body, status: 'finished' });

  const outpatient = await create(nurse, patientOf());
  const second = await escalate(nurse, outpatient);
  await put(provider.integration, { ...outpatient, deceasedBoolean: true });
  await Promise.all([all.has(5), ours.has(4), theirs.has(2)]);
  const ofOutpatient = [
    ['changed', second],
    ['closed', second],
  ];
  expect([all, ours, theirs].map(told)).toEqual([
    [['changed', id], ['changed', id], ['closed', id], ...ofOutpatient],
    [['changed', id], ['left', id], ...ofOutpatient],
    [
      ['changed', id],
      ['closed', id],
    ],
  ]);
  expect(ours.events[1]).toEqual({ type: 'left', escalationId: id, patientId: patient.id, escalation: null });
});

test('a stream resumes from its last id past other units’ events, and ends with its token', async () => {
  const first = await streamOf(nurse);
  first.close();
  const witness = await streamOf(responder);
  await escalate(neighbour, await admit(neighbour, there.bed));
  const id = await escalate(nurse, await admit(nurse, here.bed));
  await nurse.post(`${path}/${id}/close`, { outcome: 'Seen' });
  await escalate(neighbour, await admit(neighbour, there.ward));
  await witness.has(4);

  const resumed = await streamOf(
    provider.clinician({ exp: Math.floor(Date.now() / 1000) + 4 }),
    first.lastId,
  );
  expect(await resumed.ended).toBeUndefined();
  expect(told(resumed)).toEqual([
    ['changed', id],
    ['closed', id],
  ]);
});

test('every list and delivery is audited under the patients that it showed, and no others', async () => {
  const [all, theirs] = [await streamOf(responder), await streamOf(neighbour)];
  const patient = await admit(nurse, here.bed);
  await escalate(nurse, patient);
  await escalate(neighbour, await admit(neighbour, there.bed));
  await Promise.all([all.has(2), theirs.has(1), listOf(responder), listOf(neighbour)]);

  const { items } = (await provider.auditor.get(`/api/v1/audit/events?patient=${patient.id}`)).body;
  const careUnit = responder.claims.healthCareUnitHsaId;
  const recordsOf = (name) => items.filter(({ resource }) => resource === name);
  expect(['escalations', 'escalations/events'].map(recordsOf)).toMatchObject([
    [{ action: 'search', careUnit, detail: 'as responder' }],
    [{ action: 'read', careUnit }],
  ]);
});

test('vaka token makes a responder who is a clinician too', async () => {
  const { stdout } = await runVaka(['token', '--role', 'responder'], { DATA_DIR: scratchDir() });
  expect(JSON.parse(Buffer.from(stdout.split('.')[1], 'base64url')).roles).toEqual([
    'clinician',
    'responder',
  ]);
});
