import {
  anyDate,
  admission,
  atOnce,
  chartOf,
  create,
  idsIn,
  invalidation,
  minutesAgo,
  patientOf,
  personnummer,
  place,
  post,
  put,
  read,
  ref,
  resourcesIn,
  statusesOf,
  testNumbers,
  wardList,
  wardOf,
} from '../support/fhir.js';
import { routesFile, startWebhookReceiver } from '../support/receivers.js';
import { eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, assess, boardOf, high, listen, medium, minutesUntil } from '../support/wards.js';

const regional = 'urn:oid:1.2.752.97.3.1.3';
const pager = await startWebhookReceiver();
const site = await startSite({
  RESERVE_NUMBER_SYSTEMS: regional,
  PAGER_SECRET: pager.secret,
  ALERT_ROUTES_FILE: routesFile({
    channels: { pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' } },
    ladders: [{ careUnit: '*', rungs: [{ name: 'Nurse', to: [{ channel: 'pager', address: '4701' }] }] }],
  }),
});

const reserve = { system: 'urn:oid:1.2.752.74.9.1', value: '22790814AA01' };
const protection = { meta: { security: [{ code: 'LOCIS' }] } };
const parametersOf = (...parameter) => ({ resourceType: 'Parameters', parameter });
const pair = (source, target, ...more) =>
  parametersOf(
    { name: 'source-patient', valueReference: ref(source) },
    { name: 'target-patient', valueReference: ref(target) },
    ...more,
  );
const preview = { name: 'preview', valueBoolean: true };
const output = ({ body }, name) => body.parameter.find((each) => each.name === name).resource;
const laterWritesIn = ({ body }) =>
  body.parameter
    .filter(({ name }) => name === 'later-write')
    .map(({ part }) => Object.fromEntries(part.map(({ name, ...value }) => [name, Object.values(value)[0]])));

/** An unidentified patient in a bed, and the record that they turn out to have. */
async function arrival({ number = testNumbers[0], sourceFields, targetFields } = {}) {
  const staff = site.newProvider();
  const { nurse, integration, officer } = staff;
  const { ward, bed, room } = await wardOf(staff);
  const unknown = { identifier: [reserve], name: [{ family: 'Okänd' }], ...sourceFields };
  const source = await create(integration, patientOf(undefined, unknown));
  const stay = await create(nurse, admission(nurse, source, bed));
  const target = await create(integration, patientOf(number, targetFields));
  const operation =
    (name) =>
    async (from = source, into = target) => {
      const reply = await officer.post(`/fhir/Patient/$${name}`, pair(from, into));
      if (reply.status !== 200) throw new Error(`$${name} → ${reply.status} ${reply.text}`);
      return reply;
    };
  const planPath = ({ id }) => `/api/v1/patients/${id}/monitoring-plan`;
  return {
    ...staff,
    ward,
    room,
    bed,
    source,
    stay,
    target,
    merge: operation('merge'),
    unmerge: operation('unmerge'),
    rows: () => boardOf(nurse, ward),
    setsOf: async ({ id }) => (await nurse.get(`/api/v1/patients/${id}/assessments`)).body.items,
    planOf: async (patient) => (await nurse.get(planPath(patient))).body,
    order: async (patient, plan) =>
      expect(
        (await nurse.put(planPath(patient), { reason: 'Ordered', orderedBy: 'Dr Test', ...plan })).status,
      ).toBe(200),
    escalation: async ({ id }) => (await nurse.get(`/api/v1/escalations/${id}`)).body,
    observationsOf: (patient, more = '') =>
      nurse.get(`/fhir/Observation?patient=${patient}&${anyDate}${more}`),
  };
}

describe('$merge', () => {
  test('links the two, gives the target the old number, and is audited under both', async () => {
    const { integration, auditor, source, target } = await arrival();
    const body = parametersOf(
      { name: 'source-patient-identifier', valueIdentifier: reserve },
      { name: 'target-patient-identifier', valueIdentifier: target.identifier[0] },
    );
    const reply = await integration.post('/fhir/Patient/$merge', body);
    expect(output(reply, 'input')).toEqual(body);
    expect(output(reply, 'result')).toEqual(await read(integration, target));
    expect(output(reply, 'result')).toMatchObject({
      identifier: [target.identifier[0], { ...reserve, use: 'old' }],
      link: [{ type: 'replaces', other: ref(source) }],
    });
    expect(await read(integration, source)).toMatchObject({
      active: false,
      link: [{ type: 'replaced-by', other: ref(target) }],
    });
    expect(idsIn(await integration.get(`/fhir/Patient?identifier=${reserve.value}`))).toEqual([target.id]);

    expect((await integration.post('/fhir/Patient/$unmerge', body)).status).toBe(200);
    for (const patient of [source, target])
      expect({ ...(await read(integration, patient)), meta: 0 }).toEqual({ ...patient, meta: 0 });
    expect(idsIn(await integration.get(`/fhir/Patient?identifier=${reserve.value}`))).toEqual([source.id]);
    for (const action of ['merge', 'unmerge'])
      for (const { id } of [source, target])
        expect(
          (await auditor.get(`/api/v1/audit/events?action=${action}&patient=${id}`)).body.items,
        ).toHaveLength(1);
  });

  test('a preview shows the result and changes nothing', async () => {
    const { integration, source, target, rows } = await arrival();
    const reply = await integration.post('/fhir/Patient/$merge', pair(source, target, preview));
    expect(output(reply, 'result').identifier).toHaveLength(2);
    expect([await read(integration, source), await read(integration, target)]).toEqual([source, target]);
    expect(await rows()).toMatchObject([{ patientId: source.id }]);
  });

  test('a merge with itself, twice, in a circle, of two stays or of the dead with the admitted is 409', async () => {
    const { nurse, integration, source, target, room, merge } = await arrival();
    const status = async (from, into, name = 'merge') =>
      (await integration.post(`/fhir/Patient/$${name}`, pair(from, into))).status;
    const [admitted, dead] = [
      await admit(nurse, room),
      await create(integration, patientOf(undefined, { deceasedBoolean: true })),
    ];
    expect([
      await status(source, source),
      await status(source, admitted),
      await status(source, dead),
      await status(source, target, 'unmerge'),
    ]).toEqual([409, 409, 409, 409]);
    await merge();
    expect([
      await status(source, target),
      await status(target, source),
      await status(admitted, target),
      await status(target, source, 'unmerge'),
    ]).toEqual([409, 409, 409, 409]);
    expect((await post(nurse, admission(nurse, target, room))).status).toBe(409);
  });

  test('a faulty request, a clinician and another care provider change nothing', async () => {
    const { nurse, integration, source, target } = await arrival();
    const send = async (user, body) => (await user.post('/fhir/Patient/$merge', body)).status;
    const wrongNumber = { name: 'source-patient-identifier', valueIdentifier: target.identifier[0] };
    expect(await send(nurse, pair(source, target))).toBe(403);
    expect(await send(site.newProvider().integration, pair(source, target))).toBe(422);
    expect(await send(integration, pair(source, target, wrongNumber))).toBe(422);
    for (const body of [
      source,
      parametersOf(preview),
      pair(source, target, preview, preview),
      pair(source, target, { name: 'preview', valueString: 'true' }),
      pair(source, target, { name: 'result-patient', resource: target }),
    ])
      expect(await send(integration, body)).toBe(400);
    expect(await read(integration, source)).toEqual(source);
  });

  test('an update can neither forge nor drop a link or an old number', async () => {
    const { integration, nurse, source, target, merge, unmerge } = await arrival();
    const link = [{ type: 'replaces', other: ref(source) }];
    expect((await put(integration, { ...target, link })).status).toBe(422);
    expect((await post(integration, patientOf(undefined, { id: target.id, link }))).status).toBe(422);
    await merge();
    const { identifier } = await read(nurse, target);
    expect((await put(nurse, await read(nurse, target))).body).toMatchObject({ link, identifier });
    expect((await put(integration, target)).body).toMatchObject({ link, identifier });
    expect((await put(integration, source)).status).toBe(409);
    await unmerge();
    expect((await read(nurse, target)).identifier).toEqual(target.identifier);
  });

  test('protection of either record covers both, also when it comes after the merge', async () => {
    const address = [{ city: 'Hemligby' }];
    const first = await arrival({ sourceFields: protection, targetFields: { address } });
    expect((await first.merge()).text).not.toContain('Hemligby');
    expect((await read(first.nurse, first.target)).address).toBeUndefined();
    await first.unmerge();
    expect((await read(first.nurse, first.target)).address).toEqual(address);

    const { nurse, integration, source, target, merge } = await arrival({ sourceFields: { address } });
    await merge();
    await put(integration, { ...target, ...protection });
    expect((await read(nurse, source)).address).toBeUndefined();
  });
});

describe('a merged person', () => {
  test('has one row, under the target, with the sick set of the source, and the stream says so', async () => {
    const { nurse, ward, source, target, merge, rows } = await arrival();
    await assess(nurse, target, {}, { measuredAt: minutesAgo(30) });
    const { body: sick } = await assess(nurse, source, high);
    const stream = await listen(site.server.url, nurse, ward);
    await merge();
    expect(await rows()).toMatchObject([
      {
        patientId: target.id,
        identityNumber: testNumbers[0],
        riskLevel: 'high',
        bedConflict: false,
        escalation: { id: sick.escalation.id },
      },
    ]);
    await eventually(() =>
      expect(stream.events.map(({ patientId, row }) => [patientId, row?.riskLevel])).toEqual(
        expect.arrayContaining([
          [source.id, undefined],
          [target.id, 'high'],
        ]),
      ),
    );
    expect((await nurse.get('/api/v1/escalations')).body.items).toMatchObject([
      { patientId: target.id, bed: '1:1', identityNumber: testNumbers[0] },
    ]);
    expect((await nurse.post(`/api/v1/escalations/${sick.escalation.id}/acknowledge`, {})).status).toBe(200);
  });

  test('keeps a red reading of the source’s', async () => {
    const { integration, source, merge, rows } = await arrival();
    await integration.post(`/api/v1/patients/${source.id}/readings`, {
      items: [{ type: 'SBP', value: 70, device: 'MON' }],
    });
    await merge();
    expect(await rows()).toMatchObject([{ unconfirmedRed: true }]);
  });

  test('a calmer set in the other record does not make the patient in the bed look well', async () => {
    const { nurse, source, target, merge, rows } = await arrival();
    await assess(nurse, source, high, { measuredAt: minutesAgo(5) });
    await assess(nurse, target);
    await merge();
    expect(await rows()).toMatchObject([
      { riskLevel: 'unknown', overdue: true, escalation: { urgency: 'high' } },
    ]);
  });

  test('sees in their own access log what was done under the reserve number, until an unmerge', async () => {
    const { nurse, source, merge, unmerge } = await arrival({ number: testNumbers[2] });
    await assess(nurse, source);
    const actions = async () =>
      (await site.patient(testNumbers[2]).get('/api/v1/audit/my-access')).body.items.map(
        ({ action }) => action,
      );
    await merge();
    expect(await actions()).toEqual(expect.arrayContaining(['assess', 'merge']));
    await unmerge();
    expect(await actions()).not.toContain('assess');
  });

  test('a block of either record covers the sets of both', async () => {
    const { nurse, officer, clinician, careUnit, source, target, merge, observationsOf } = await arrival();
    for (const patient of [source, target]) await create(nurse, chartOf(nurse, patient).sign('HR'));
    await officer.post(`/api/v1/patients/${source.id}/blocks`, { careUnit });
    await merge();
    const other = clinician({ healthCareUnitHsaId: 'SE1-OTHER', employeeHsaId: 'SE1-9002' });
    expect(idsIn(await observationsOf(target.id))).toHaveLength(2);
    expect(idsIn(await other.get(`/fhir/Observation?patient=${target.id}&${anyDate}`))).toEqual([]);
    expect((await other.get(`/api/v1/patients/${target.id}/assessments`)).body).toMatchObject({
      items: [],
      withheld: true,
    });
  });

  test('is found by either id and any number, and what is written to the old id lands on the target', async () => {
    const { nurse, ward, source, target, merge, setsOf, observationsOf } = await arrival({
      number: testNumbers[1],
    });
    const old = await create(nurse, chartOf(nurse, source, minutesAgo(9)).sign('HR'));
    const own = await create(nurse, chartOf(nurse, target, minutesAgo(8)).sign('HR'));
    await merge();
    const later = await create(nurse, chartOf(nurse, source, minutesAgo(7)).sign('HR'));
    expect(later.subject).toEqual(ref(target));
    const all = [later.id, own.id, old.id];
    for (const name of [source.id, target.id, reserve.value, `${personnummer}|${testNumbers[1]}`])
      expect(idsIn(await observationsOf(name))).toEqual(all);
    const page = await observationsOf(target.id, '&_count=2&_total=accurate');
    expect([page.body.total, idsIn(page), idsIn(await nurse.get(page.body.link.at(-1).url))]).toEqual([
      3,
      all.slice(0, 2),
      [old.id],
    ]);
    expect(idsIn(await observationsOf(`${source.id},${target.id}`))).toEqual(all);
    expect(
      idsIn(await site.patient(testNumbers[1]).get(`/fhir/Observation?patient=${target.id}&${anyDate}`)),
    ).toEqual(all);
    expect(idsIn(await nurse.get(wardList(ward.id, '&_include=subject')), 'include')).toContain(target.id);

    expect((await assess(nurse, source)).body.patientId).toBe(target.id);
    for (const patient of [source, target]) expect(await setsOf(patient)).toHaveLength(4);
  });

  test('what is stored under the old id can still be moved, scored, corrected and struck out', async () => {
    const { nurse, source, target, stay, room, merge, rows, unmerge } = await arrival();
    const chart = chartOf(nurse, source, minutesAgo(20));
    const signs = [];
    for (const sign of chart.six({ HR: 135 })) signs.push(await create(nurse, sign));
    const { body: set } = await assess(nurse, source, medium);
    await merge();

    expect((await post(nurse, chart.news2(signs.map(ref)))).status).toBe(201);
    expect((await post(nurse, invalidation(nurse, signs[3]))).status).toBe(201);
    const correction = { reason: 'Mistyped', measurements: [{ type: 'HR', value: 140 }] };
    expect((await nurse.post(`/api/v1/assessments/${set.id}/correct`, correction)).status).toBe(201);
    const moved = await put(nurse, { ...stay, subject: ref(target), location: [place(room)] });
    expect([moved.status, moved.body.subject]).toEqual([200, ref(source)]);
    expect(await rows()).toMatchObject([{ patientId: target.id, bed: 'Sal 1', score: set.score + 1 }]);

    await unmerge();
    expect(await rows()).toMatchObject([{ patientId: source.id, bed: 'Sal 1', score: set.score + 1 }]);
    await merge();
    expect((await put(nurse, { ...stay, status: 'finished' })).status).toBe(200);
    expect(await rows()).toEqual([]);
  });

  test('a pause or scale 2 never comes to cover the other record’s patient, and a shorter interval holds', async () => {
    const { nurse, source, target, merge, unmerge, order, planOf, rows } = await arrival();
    await order(source, { intervalMinutes: 20 });
    await assess(nurse, source);
    await order(target, { spo2Scale: 2, pausedUntil: minutesAgo(-600) });
    const measuredAt = minutesAgo(0);
    await merge();
    expect(await planOf(source)).toMatchObject({ spo2Scale: 1, pausedUntil: null, intervalMinutes: 20 });
    expect(minutesUntil((await rows())[0].dueAt)).toBe(20);
    expect((await assess(nurse, target, { SPO2: 89 }, { measuredAt })).body).toMatchObject({
      spo2Scale: 1,
      score: 3,
    });
    await unmerge();
    expect(await planOf(target)).toMatchObject({ spo2Scale: 2, intervalMinutes: null });
    expect(await planOf(source)).toMatchObject({ spo2Scale: 1, intervalMinutes: 20 });
  });

  test('two open escalations become one that keeps the more urgent and its alerts, and an unmerge gives both back', async () => {
    const { nurse, source, target, merge, unmerge, escalation, rows } = await arrival();
    const urgent = (await assess(nurse, source, high)).body.escalation;
    const lesser = (await assess(nurse, target, medium)).body.escalation;
    await eventually(async () => expect((await escalation(urgent)).undelivered).toBeUndefined());
    const { deliveries } = await escalation(urgent);
    await merge();
    expect(await escalation(urgent)).toMatchObject({
      status: 'open',
      urgency: 'high',
      reasons: expect.arrayContaining(lesser.reasons),
      acknowledgeBy: urgent.acknowledgeBy,
      deliveries: expect.arrayContaining(deliveries),
    });
    // Nobody is told that it has been answered.
    expect(await escalation(lesser)).toMatchObject({
      status: 'closed',
      deliveries: [{ type: 'escalation.alert' }],
    });
    expect(await rows()).toMatchObject([{ escalation: { id: urgent.id } }]);
    await unmerge();
    for (const each of [urgent, lesser]) expect((await escalation(each)).status).toBe('open');
  });

  test('an unanswered escalation is not silenced by a merge with an answered one', async () => {
    const { nurse, source, target, merge, escalation } = await arrival();
    const answered = (await assess(nurse, target, high)).body.escalation;
    await nurse.post(`/api/v1/escalations/${answered.id}/acknowledge`, {});
    await assess(nurse, source, medium);
    await merge();
    const { status, urgency, deliveries } = await escalation(answered);
    expect([status, urgency, deliveries.at(-1).type]).toEqual(['open', 'high', 'escalation.alert']);
  });

  test('no set is lost, and no second stay begins, when writes race a merge', async () => {
    for (let round = 0; round < 4; round++) {
      const { nurse, source, target, room, officer, rows, setsOf } = await arrival();
      const [merged, admitted, ...sets] = await Promise.all([
        officer.post('/fhir/Patient/$merge', pair(source, target)),
        round % 2 ? post(nurse, admission(nurse, target, room)) : { status: 409 },
        assess(nurse, source, high),
        post(nurse, chartOf(nurse, source).sign('HR', 140)),
      ]);
      expect(statusesOf(sets)).toEqual([201, 201]);
      expect([
        [200, 409],
        [409, 201],
      ]).toContainEqual([merged.status, admitted.status]);
      const patient = merged.status === 200 ? target : source;
      expect(await setsOf(patient)).toHaveLength(2);
      expect((await rows()).filter(({ riskLevel }) => riskLevel === 'high')).toMatchObject([
        { patientId: patient.id },
      ]);
    }
    const { source, target, officer } = await arrival();
    const both = await atOnce(2, (turn) =>
      officer.post('/fhir/Patient/$merge', turn ? pair(source, target) : pair(target, source)),
    );
    expect(statusesOf(both)).toEqual([200, 409]);
  });
});

describe('$unmerge', () => {
  test('without later writes, gives back the board as it was', async () => {
    const { nurse, source, merge, unmerge, rows } = await arrival();
    await assess(nurse, source, medium);
    await eventually(async () => expect((await rows())[0].escalation.undelivered).toBeUndefined());
    const before = await rows();
    await merge();
    expect(laterWritesIn(await unmerge())).toEqual([]);
    expect(await rows()).toEqual(before);
  });

  test('lists a later set without its values, and the source is due at once, escalated and never low risk', async () => {
    const { nurse, source, target, merge, unmerge, rows, setsOf, order } = await arrival();
    await assess(nurse, source);
    await order(source, { pausedUntil: minutesAgo(-600) });
    await merge();
    const { body: sick } = await assess(nurse, source, high);
    const writes = laterWritesIn(await unmerge());
    expect(writes).toContainEqual({
      type: 'assessment',
      reference: `assessments/${sick.id}`,
      time: expect.any(String),
    });
    expect(writes.filter(({ type }) => type === 'Observation')).toHaveLength(7);
    expect(new Set(writes.flatMap(Object.keys))).toEqual(new Set(['type', 'reference', 'time']));
    expect(await setsOf(target)).toMatchObject([{ id: sick.id }]);
    expect(await rows()).toMatchObject([
      {
        patientId: source.id,
        riskLevel: 'unknown',
        overdue: true,
        pausedUntil: null,
        escalation: { status: 'open', urgency: 'high' },
      },
    ]);
    await assess(nurse, source);
    expect(await rows()).toMatchObject([{ riskLevel: 'low', overdue: false }]);
  });

  test('a calm set from the time in between does not make the target look well', async () => {
    const { nurse, source: inBed, target: other, merge, unmerge, rows } = await arrival();
    await assess(nurse, inBed, { RR: 22 });
    await merge(other, inBed);
    await assess(nurse, other);
    await unmerge(other, inBed);
    expect(await rows()).toMatchObject([{ patientId: inBed.id, riskLevel: 'unknown', overdue: true }]);
  });

  test('an order from the time in between loosens the monitoring of neither', async () => {
    const { source, target, merge, unmerge, order, planOf } = await arrival();
    await merge();
    await order(source, { spo2Scale: 2, pausedUntil: minutesAgo(-600), intervalMinutes: 30 });
    expect(await planOf(target)).toMatchObject({ spo2Scale: 2 });
    expect(laterWritesIn(await unmerge())).toMatchObject([{ type: 'monitoring-plan' }]);
    for (const patient of [source, target])
      expect(await planOf(patient)).toMatchObject({ spo2Scale: 1, pausedUntil: null, intervalMinutes: 30 });
  });

  test('treatment limits stay with the patient in the bed, unless they were changed in between', async () => {
    const { source, target, merge, unmerge, order, planOf } = await arrival();
    const limits = async () => [
      (await planOf(source)).treatmentLimits,
      (await planOf(target)).treatmentLimits,
    ];
    await order(source, { treatmentLimits: 'No CPR' });
    await merge();
    expect(await limits()).toEqual(['No CPR', 'No CPR']);
    await unmerge();
    expect(await limits()).toEqual(['No CPR', null]);
    await merge();
    await order(target, { treatmentLimits: '' });
    await unmerge();
    expect(await limits()).toEqual([null, null]);
  });

  test('a chain of merges can be undone in any order', async () => {
    const { nurse, source: first, target: second, merge, unmerge, rows } = await arrival();
    const third = await create(nurse, patientOf());
    const ids = [first.id, second.id, third.id];
    const aliases = async () =>
      (await site.sql('SELECT * FROM patient_alias WHERE patient_id = ANY ($1)', [ids]))
        .map(
          (row) => `${ids.indexOf(row.patient_id)}${ids.indexOf(row.alias_id)}${row.is_survivor ? '!' : ''}`,
        )
        .sort();
    const holder = async () =>
      resourcesIn(await nurse.get(`/fhir/Patient?identifier=${reserve.value}`)).map(({ id }) => id);
    const expectOn = async ({ id }, pairs) =>
      expect([await aliases(), await holder(), (await rows()).map(({ patientId }) => patientId)]).toEqual([
        pairs,
        [id],
        [id],
      ]);

    await merge(first, second);
    await merge(second, third);
    await expectOn(third, ['01', '02!', '10', '12!', '20', '21']);
    await unmerge(second, third);
    await expectOn(second, ['01!', '10']);
    await merge(second, third);
    await unmerge(first, second);
    await expectOn(first, ['12!', '21']);
    await unmerge(second, third);
    await expectOn(first, []);
  });
});

test('a regional reserve number is one identifier in any spelling, and the board shows it', async () => {
  const identifier = [
    { system: 'urn:example:mrn', value: '7' },
    { system: regional, value: '992026-abc1' },
  ];
  const { nurse, source, rows, observationsOf } = await arrival({ sourceFields: { identifier } });
  const respelled = { system: regional, value: '992026 ABC1' };
  expect(await rows()).toMatchObject([{ identityNumber: '992026-abc1' }]);
  expect((await post(nurse, patientOf(undefined, { identifier: [respelled] }))).status).toBe(409);
  expect(idsIn(await nurse.get('/fhir/Patient?identifier=992026abc1'))).toEqual([source.id]);
  const pulse = await create(
    nurse,
    chartOf(nurse, source).sign('HR', 70, { subject: { identifier: respelled } }),
  );
  expect(idsIn(await observationsOf(`${regional}|992026Abc1`))).toEqual([pulse.id]);
});
