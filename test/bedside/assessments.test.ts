import { messagesOf } from '../support/client.js';
import {
  anyDate,
  atOnce,
  chartOf,
  create,
  invalidation,
  minutesAgo,
  patientOf,
  post,
  put,
  ref,
  resourcesIn,
  transaction,
  wardOf,
} from '../support/fhir.js';
import { sharedSite } from '../support/site.js';
import { measurements, normalLite, normalNews2 } from '../support/vital-signs.js';
import { admit, assess, boardOf, high, medium, setOf } from '../support/wards.js';

const site = await sharedSite();
const provider = site.newProvider();
const { nurse, auditor } = provider;
const { ward, bed } = await wardOf(provider);
const rowOf = async ({ id }) => (await boardOf(nurse, ward)).find(({ patientId }) => patientId === id);
const observationsOf = async ({ id }) =>
  resourcesIn(await nurse.get(`/fhir/Observation?patient=${id}&${anyDate}&_count=100`));
const historyOf = async ({ id }, query = '') =>
  (await nurse.get(`/api/v1/patients/${id}/assessments?${query}`)).body;
const setPlan = ({ id }, plan) =>
  nurse.put(`/api/v1/patients/${id}/monitoring-plan`, { reason: 'A reason', ...plan });
const minutesBetween = (from, to) => (Date.parse(to) - Date.parse(from)) / 60_000;

/** An open escalation makes a set due within an hour whatever the plan, and so would hide what the plan does. */
async function assessAndClose(patient, changes, fields) {
  const { body } = await assess(nurse, patient, changes, fields);
  const { escalation } = await rowOf(patient);
  if (escalation) await nurse.post(`/api/v1/escalations/${escalation.id}/close`, { outcome: 'Seen' });
  return body;
}

test('a complete set is scored, stored as a NEWS2 with its Observations, audited and on the board', async () => {
  const patient = await admit(nurse, bed);
  const changes = { OXYGEN: true, O2_FLOW: 2, DBP: 80, PAIN: 4, ACVPU: ' a ', TEMP: 38.05 };
  const { status, body } = await assess(
    nurse,
    patient,
    changes,
    { note: 'Tired' },
    { 'accept-language': 'sv' },
  );
  expect([status, body]).toMatchObject([
    201,
    {
      score: 3,
      riskLevel: 'low',
      complete: true,
      escalation: null,
      response: { advice: 'Sjuksköterska bedömer patienten.' },
    },
  ]);
  expect(minutesBetween(body.measuredAt, body.dueAt)).toBe(240);
  expect(await rowOf(patient)).toMatchObject({
    score: 3,
    bed: '1:1',
    name: 'Test Testsson',
    dueAt: body.dueAt,
    overdue: false,
    change: null,
  });

  const stored = await observationsOf(patient);
  const of = (type) => stored.find(({ id }) => id === body.observationIds[type]);
  expect([
    stored.length,
    of('NEWS2').valueQuantity.value,
    of('SPO2').contained[0].valueQuantity.value,
    of('SBP').component.length,
  ]).toEqual([8, 3, 2, 2]);
  expect((await historyOf(patient)).items).toHaveLength(1);
  expect((await auditor.get(`/api/v1/audit/calculations/${body.calculationId}`)).body).toMatchObject({
    patients: [patient.id],
    replay: { matches: true },
  });
});

test.each([
  [setOf({ RR: 200, SBP: 70, DBP: 90 }), 422, [/RR value 200 is outside/, /DBP value 90 is above/]],
  [{ measurements: measurements({ ...normalNews2 }).slice(1) }, 422, [/^RR measurement is required$/]],
  [
    setOf({}, { missing: [{ type: 'hr', reason: 'refused' }] }),
    422,
    [/HR is listed as missing, and also measured/],
  ],
  [setOf({ O2_FLOW: 2 }), 422, [/contradicts OXYGEN false/]],
  [setOf({ PAIN: 2.5 }), 422, [/PAIN value 2.5/]],
  [setOf({}, { measuredAt: minutesAgo(-10) }), 422, [/ahead/]],
  [setOf({}, { measuredAt: '2026-10-25T02:30:00' }), 400, [/with its offset/]],
  [setOf({}, { missing: [{ type: 'PAIN', reason: 'refused' }] }), 400, [/missing type PAIN/]],
  [setOf({}, { missing: [{ type: 'RR', reason: 'asleep' }] }), 400, [/refused, unobtainable, no-equipment/]],
  [setOf({}, { ruleSet: 'mews' }), 400, [/ruleSet must be one of/]],
  [setOf({ PAIN: '3' }), 400, [/must be a number/]],
])('bad input %# is refused with its cause, and stores nothing', async (body, status, messages) => {
  const patient = await create(nurse, patientOf());
  const reply = await nurse.post(`/api/v1/patients/${patient.id}/assessments`, body);
  expect([reply.status, messagesOf(reply)]).toEqual([
    status,
    messages.map((message) => expect.stringMatching(message)),
  ]);
  expect([await observationsOf(patient), (await historyOf(patient)).items]).toEqual([[], []]);
});

test('a repeat under one key gets the first result, also in a race; another body is refused', async () => {
  const [patient, other] = [await admit(nurse, bed), await admit(nurse, bed)];
  const key = { 'idempotency-key': 'k1' };
  const replies = await atOnce(4, () => assess(nurse, patient, high, {}, key));
  expect([
    new Set(replies.map(({ status, text }) => status + text)).size,
    (await observationsOf(patient)).length,
  ]).toEqual([1, 7]);
  expect([
    (await assess(nurse, patient, medium, {}, key)).status,
    (await assess(nurse, other, high, {}, key)).status,
  ]).toEqual([422, 422]);
});

describe('a partial set', () => {
  test('never lowers the risk, postpones the next set or appears as a total', async () => {
    const patient = await admit(nurse, bed);
    const { body: first } = await assess(nurse, patient, medium, { measuredAt: minutesAgo(20) });
    const { body } = await assess(nurse, patient, { SBP: 'refused' });
    expect(body).toMatchObject({
      complete: false,
      score: null,
      minimumScore: 0,
      riskLevel: 'unknown',
      dueAt: first.dueAt,
      response: { advice: expect.stringContaining(first.response.advice) },
    });
    expect([await rowOf(patient), body.observationIds.NEWS2]).toMatchObject([
      { score: 5, riskLevel: 'medium', partialAt: body.measuredAt },
      undefined,
    ]);
    expect((await auditor.get(`/api/v1/audit/calculations/${body.calculationId}`)).body.replay).toEqual({
      score: null,
      matches: true,
    });
  });

  test('can raise the risk and escalate', async () => {
    const patient = await admit(nurse, bed);
    await assess(nurse, patient, {}, { measuredAt: minutesAgo(20) });
    const { body } = await assess(nurse, patient, { ...high, SBP: 'no-equipment' });
    expect([minutesBetween(body.measuredAt, body.dueAt), await rowOf(patient)]).toMatchObject([
      30,
      { score: 0, riskLevel: 'high', escalation: { id: body.escalation.id } },
    ]);
  });

  test('may be refused outright, which leaves the patient due, and can be struck out', async () => {
    const patient = await admit(nurse, bed);
    const { body } = await assess(
      nurse,
      patient,
      Object.fromEntries(Object.keys(normalNews2).map((type) => [type, 'refused'])),
    );
    expect([body.escalation, await rowOf(patient)]).toMatchObject([
      null,
      { riskLevel: 'unknown', overdue: true },
    ]);
    expect(
      (await nurse.post(`/api/v1/assessments/${body.id}/invalidate`, { reason: 'x' })).body.invalidated
        .reason,
    ).toBe('x');
  });

  test('with an unobtainable value escalates, as does a worried nurse', async () => {
    const replies = [
      await assess(nurse, await admit(nurse, bed), { SPO2: 'unobtainable' }),
      await assess(nurse, await admit(nurse, bed), {}, { concern: true }),
    ];
    expect(replies.map(({ body }) => [body.escalation.reasons, body.response.advice])).toEqual([
      [['unobtainable'], 'Urgent assessment by a physician.'],
      [['concern'], 'Tell the responsible physician.'],
    ]);
  });
});

test('the state follows the latest measurement, and falls back when that is struck out', async () => {
  const patient = await admit(nurse, bed);
  const sent = [];
  for (const [minutes, changes] of [
    [10, { HR: 95 }],
    [300, {}],
    [100, { RR: 22 }],
  ])
    sent.push((await assess(nurse, patient, changes, { measuredAt: minutesAgo(minutes) })).body);
  expect(await rowOf(patient)).toMatchObject({ score: 1, change: -1 });

  const strike = () =>
    nurse.post(`/api/v1/assessments/${sent[0].id}/invalidate`, { reason: 'Wrong patient' });
  expect([(await strike()).status, (await strike()).status, await rowOf(patient)]).toMatchObject([
    200,
    409,
    { score: 2, change: 2 },
  ]);
  expect((await observationsOf(patient)).filter(({ status }) => status === 'entered-in-error')).toHaveLength(
    7,
  );

  const page = await historyOf(patient, 'limit=2');
  const rest = await historyOf(patient, `cursor=${page.nextCursor}`);
  expect(
    [...page.items, ...rest.items].map(({ score, invalidated }) => [score, invalidated?.reason]),
  ).toEqual([
    [1, 'Wrong patient'],
    [2, undefined],
    [0, undefined],
  ]);
  expect((await historyOf(patient, `from=${minutesAgo(200)}&to=${minutesAgo(50)}`)).items).toMatchObject([
    { score: 2 },
  ]);
});

test('a NEWS2 over FHIR has the same effects, on the scale that it states, and falls with a vital sign', async () => {
  const patient = await admit(nurse, bed);
  await setPlan(patient, { spo2Scale: 2, orderedBy: 'SE1-7' });
  const chart = chartOf(nurse, patient);
  const { body } = await nurse.post('/fhir', transaction(chart.entries(chart.six({ SPO2: 89 }))));
  expect(await rowOf(patient)).toMatchObject({
    score: 3,
    riskLevel: 'low-medium',
    scaleConflict: true,
    escalation: { status: 'open' },
  });

  await post(nurse, invalidation(nurse, body.entry[1].resource));
  expect(await rowOf(patient)).toMatchObject({
    score: null,
    riskLevel: 'low-medium',
    escalation: { status: 'open', version: 2 },
  });
  expect((await historyOf(patient)).items).toMatchObject([
    { source: 'fhir', complete: false, invalidated: null },
    { source: 'fhir', invalidated: { reason: 'Wrong patient' } },
  ]);
});

test('striking out a set spares an earlier one that shares a vital sign with it', async () => {
  const patient = await admit(nurse, bed);
  const [earlier, later] = [chartOf(nurse, patient, minutesAgo(20)), chartOf(nurse, patient)];
  const first = await Promise.all(earlier.six({ RR: 22 }).map((sign) => create(nurse, sign)));
  await create(nurse, earlier.news2(first.map(ref)));
  await create(nurse, later.news2([await create(nurse, later.sign('RR')), ...first.slice(1)].map(ref)));
  await nurse.post(`/api/v1/assessments/${(await historyOf(patient)).items[0].id}/invalidate`, {
    reason: 'x',
  });
  expect((await rowOf(patient)).score).toBe(2);
});

test('a saturation taken with the oxygen unknown is never scored as on air', async () => {
  const patient = await admit(nurse, bed);
  const { observationIds } = (await assess(nurse, patient, { OXYGEN: 'unobtainable' })).body;
  const news2 = chartOf(nurse, patient).news2(
    Object.values(observationIds).map((id) => ({ reference: `Observation/${id}` })),
  );
  expect(messagesOf(await post(nurse, news2))).toEqual([
    expect.stringContaining('whether the patient was on oxygen'),
  ]);
});

test('striking out the pain score leaves its set standing', async () => {
  const patient = await admit(nurse, bed);
  const { body } = await assess(nurse, patient, { PAIN: 3 });
  await create(nurse, invalidation(nurse, { resourceType: 'Observation', id: body.observationIds.PAIN }));
  expect((await rowOf(patient)).score).toBe(0);
});

test('a child gets a warning, by identity number alone', async () => {
  expect((await assess(nurse, await create(nurse, patientOf('201905162382')))).body.warnings).toEqual([
    expect.stringContaining('under 16'),
  ]);
});

describe('a monitoring plan', () => {
  test.each([
    [{ spo2Scale: 2 }, /ordered scale 2/],
    [{ intervalMinutes: 1440 }, /longer than 720/],
    [{ pausedUntil: minutesAgo(-60) }, /ordered the pause/],
    [{ pausedUntil: minutesAgo(1), orderedBy: 'x' }, /in the future/],
    [{ ruleSet: 'news', spo2Scale: 2, orderedBy: 'x' }, /no scale 2/],
  ])('of %j is refused', async (plan, message) => {
    const reply = await setPlan(await create(nurse, patientOf()), plan);
    expect([reply.status, messagesOf(reply)]).toEqual([422, [expect.stringMatching(message)]]);
  });

  test('chooses scale, rule set and interval, and keeps its history', async () => {
    const patient = await admit(nurse, bed);
    await setPlan(patient, { spo2Scale: 2, orderedBy: 'SE1-7' });
    expect((await assess(nurse, patient, { SPO2: 89 })).body).toMatchObject({ score: 0, spo2Scale: 2 });

    const { body: plan } = await setPlan(patient, { ruleSet: 'news-lite', intervalMinutes: 90 });
    expect(plan.history).toMatchObject([
      { orderedBy: null },
      { orderedBy: 'SE1-7', setBy: { id: nurse.claims.employeeHsaId } },
    ]);
    const { body } = await nurse.post(`/api/v1/patients/${patient.id}/assessments`, {
      measurements: measurements(normalLite),
    });
    expect([
      body.ruleSet,
      minutesBetween(body.measuredAt, body.dueAt),
      Object.keys(body.observationIds),
    ]).toEqual(['news-lite', 90, ['RR', 'HR', 'TEMP']]);
  });

  test('with a pause never silences a rise in risk', async () => {
    const patient = await admit(nurse, bed);
    const pausedUntil = minutesAgo(-2000);
    await setPlan(patient, { pausedUntil, orderedBy: 'SE1-7' });
    expect(await rowOf(patient)).toMatchObject({ dueAt: pausedUntil, pausedUntil, overdue: false });
    const { body } = await assess(nurse, patient, medium);
    expect([minutesBetween(body.measuredAt, body.dueAt), await rowOf(patient)]).toMatchObject([
      60,
      { pausedUntil: null, escalation: { status: 'open' } },
    ]);
  });

  test('with a pause does not come to cover a high risk by a retry, or by a set that was wrong', async () => {
    const pause = { pausedUntil: minutesAgo(-2000), orderedBy: 'SE1-7' };
    const [retried, mistaken] = [await admit(nurse, bed), await admit(nurse, bed)];
    await setPlan(retried, pause);
    await assessAndClose(retried, high);
    await setPlan(retried, pause);

    const { id } = await assessAndClose(mistaken, high);
    await setPlan(mistaken, pause);
    expect((await rowOf(mistaken)).pausedUntil).toBe(pause.pausedUntil);
    await nurse.post(`/api/v1/assessments/${id}/invalidate`, { reason: 'x' });
    await assessAndClose(mistaken, high);
    expect([(await rowOf(retried)).pausedUntil, (await rowOf(mistaken)).pausedUntil]).toEqual([null, null]);
  });

  test('remembers a calm spell, however many sets ago', async () => {
    const patient = await admit(nurse, bed);
    await assess(nurse, patient, medium);
    await setPlan(patient, { intervalMinutes: 480, orderedBy: 'SE1-7' });
    const intervals = [];
    for (const changes of [medium, {}, medium, medium, medium, medium]) {
      const { measuredAt } = await assessAndClose(patient, changes);
      intervals.push(minutesBetween(measuredAt, (await rowOf(patient)).dueAt));
    }
    expect(intervals).toEqual([480, 480, 60, 60, 60, 60]);
  });
});

test('a longer interval ordered at high risk ends when the score rises further', async () => {
  const patient = await admit(nurse, bed);
  await assess(nurse, patient, high, { measuredAt: minutesAgo(5) });
  await nurse.put(`/api/v1/patients/${patient.id}/monitoring-plan`, {
    reason: 'Known',
    intervalMinutes: 120,
    orderedBy: 'SE1-7',
  });
  const minutesAfter = async (values) => {
    const { measuredAt } = await assessAndClose(patient, values, { measuredAt: null });
    return minutesBetween(measuredAt, (await rowOf(patient)).dueAt);
  };
  expect([await minutesAfter(high), await minutesAfter({ ...high, SBP: 85 })]).toEqual([120, 30]);
});

describe('treatment limits', () => {
  const treatmentLimits = 'No CPR';

  test('show on the row and in the SBAR, silence nothing, and outlast a plan that leaves them out', async () => {
    const patient = await admit(nurse, bed);
    await setPlan(patient, { treatmentLimits });
    expect((await setPlan(patient, { intervalMinutes: 60 })).body).toMatchObject({ treatmentLimits });
    const { escalation } = (await assess(nurse, patient, high)).body;
    expect(await rowOf(patient)).toMatchObject({ treatmentLimits, escalation: { urgency: 'high' } });
    const { sbar } = (await nurse.get(`/api/v1/escalations/${escalation.id}`)).body;
    expect(sbar.background).toContain('Treatment limits: No CPR.');
    await setPlan(patient, { intervalMinutes: 60, treatmentLimits: '' });
    expect(await rowOf(patient)).not.toHaveProperty('treatmentLimits');
  });

  test('do not renew a pause that a rise in risk has ended, nor does a retry', async () => {
    const patient = await admit(nurse, bed);
    const pause = { pausedUntil: minutesAgo(-600), orderedBy: 'SE1-7' };
    await assess(nurse, patient);
    await setPlan(patient, pause);
    await assessAndClose(patient, medium);
    for (let time = 0; time < 2; time++) {
      await setPlan(patient, { ...pause, reason: 'Talked with the family', treatmentLimits });
      expect(await rowOf(patient)).toMatchObject({ treatmentLimits, pausedUntil: null });
    }
  });

  test('end at discharge, and cannot be set between stays', async () => {
    const patient = await admit(nurse, bed);
    await setPlan(patient, { treatmentLimits });
    await put(nurse, { ...patient.stay, status: 'finished' });
    expect((await setPlan(patient, {})).body.treatmentLimits).toBeNull();
    expect(messagesOf(await setPlan(patient, { treatmentLimits }))).toEqual([
      expect.stringContaining('the patient is not admitted'),
    ]);
  });
});

test('a patient’s escalations are listed newest first, by page and by period', async () => {
  const patient = await admit(nurse, bed);
  const first = (await assessAndClose(patient, medium)).escalation;
  const second = (await assess(nurse, patient, high)).body.escalation;
  const list = async (query) => (await nurse.get(`/api/v1/patients/${patient.id}/escalations?${query}`)).body;
  const page = await list('limit=1');
  expect([page, await list(`cursor=${page.nextCursor}`)]).toMatchObject([
    { items: [{ id: second.id, status: 'open' }] },
    { items: [{ id: first.id, outcome: 'Seen' }], nextCursor: null },
  ]);
  expect([await list(`from=${minutesAgo(-5)}`), await list(`to=${minutesAgo(5)}`)]).toMatchObject([
    { items: [{ id: second.id }] },
    { items: [] },
  ]);
});

test('staff whom only an HSA-id names get their name from the directory', async () => {
  const patient = await admit(nurse, bed);
  await assess(provider.clinician({ name: undefined }), patient);
  await setPlan(patient, { spo2Scale: 2, orderedBy: nurse.claims.employeeHsaId });
  expect((await historyOf(patient)).items[0].recordedBy.name).toBe('Test Nurse');
  const { body: plan } = await nurse.get(`/api/v1/patients/${patient.id}/monitoring-plan`);
  expect(plan.orderedByName).toBe('Test Nurse');
});
