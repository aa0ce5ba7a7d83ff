import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DateTime } from 'luxon';
import { messagesOf } from '../support/client.js';
import {
  anyDate,
  chartOf,
  create,
  invalidation,
  minutesAgo,
  oxygen,
  patientOf,
  put,
  read,
  ref,
  resourcesIn,
  transaction,
  wardOf,
} from '../support/fhir.js';
import { normalObstetric, obstetricRuleSet } from '../support/obstetric.js';
import { routesFile, startWebhookReceiver } from '../support/receivers.js';
import { eventually, runVaka, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { measurements } from '../support/vital-signs.js';
import { admit, assess, boardOf, minutesUntil } from '../support/wards.js';

const pager = await startWebhookReceiver();
const rulesDir = scratchDir();
writeFileSync(join(rulesDir, 'obstetric.json'), JSON.stringify(obstetricRuleSet));
const site = await startSite({
  CHILD_RULE_SET: 'npews',
  RULE_SETS_DIR: rulesDir,
  SITE_LANGUAGE: 'en',
  PAGER_SECRET: pager.secret,
  ALERT_ROUTES_FILE: routesFile({
    channels: { pager: { type: 'webhook', url: pager.url, secretEnv: 'PAGER_SECRET' } },
    ladders: [{ careUnit: '*', rungs: [{ name: 'Nurse', to: [{ channel: 'pager', address: '4701' }] }] }],
  }),
});
const provider = site.newProvider();
const { nurse, auditor } = provider;

/** Scores 0 from one to four years of age. */
const toddler = {
  RR: 30,
  DISTRESS: 'none',
  SPO2: 98,
  O2_DEVICE: 'air',
  HR: 120,
  SBP: 90,
  CRT: 2,
  ACVPU: 'A',
  TEMP: 37,
};
const toddlerWithout = (type) =>
  Object.fromEntries(Object.entries(toddler).filter(([each]) => each !== type));
const bornAgo = (months) => DateTime.now().setZone('Europe/Stockholm').minus({ months, days: 5 }).toISODate();

async function admitted(birthDate, place?) {
  const { ward, bed } = place ?? (await wardOf(provider));
  const patient = await admit(nurse, bed, patientOf(undefined, { birthDate }));
  const path = `/api/v1/patients/${patient.id}`;
  const send = (values, fields?) =>
    nurse.post(`${path}/assessments`, { measurements: measurements(values), ...fields });
  return {
    patient,
    path,
    send,
    set: async (changes?, fields?) => (await send({ ...toddler, ...changes }, fields)).body,
    plan: (fields) => nurse.put(`${path}/monitoring-plan`, { reason: 'A reason', ...fields }),
    row: async () => (await boardOf(nurse, ward)).find(({ patientId }) => patientId === patient.id),
  };
}

test.each([
  [{}, 0, 'none', 'low', 240, undefined],
  [{ HR: 140 }, 1, 'low', 'low', 60, undefined],
  [{ HR: 170, RR: 40 }, 5, 'medium', 'medium', 30, 30],
  [{ HR: 170, RR: 60, SPO2: 94 }, 9, 'high', 'high', 30, 15],
  [{ ACVPU: 'V' }, 0, 'high', 'high', 30, 15],
  [{ HR: 170, RR: 60, SPO2: 91, O2_DEVICE: 'NP' }, 13, 'emergency', 'high', 15, 1],
  [{ ACVPU: 'U' }, 0, 'emergency', 'high', 15, 1],
])(
  'a child’s %j scores %d and is %s on the board, with that level’s times',
  async (changes, score, level, riskLevel, nextSet, answerWithin) => {
    const child = await admitted(bornAgo(30));
    const set = await child.set(changes);
    expect(set).toMatchObject({ ruleSet: 'npews', ageMonths: 30, score, level, riskLevel, warnings: [] });
    const row = await child.row();
    expect(row).toMatchObject({ score, level, riskLevel });
    expect([set.response.nextSetWithinMinutes, minutesUntil(row.dueAt)]).toEqual([nextSet, nextSet]);
    expect(row.escalation ? minutesUntil(row.escalation.acknowledgeBy) : undefined).toBe(answerWithin);
  },
);

test.each([
  ['2024-02-29', '2025-02-28T22:59:00Z', 11, 2],
  ['2024-02-29', '2025-02-28T23:00:00Z', 12, 0],
  ['2020-07-10', '2025-07-09T21:59:00Z', 59, 0],
  ['2020-07-10', '2025-07-09T22:00:00Z', 60, 1],
  ['2012-01-01', '2024-12-31T22:59:00Z', 155, 1],
  ['2012-01-01', '2024-12-31T23:00:00Z', 156, 3],
])(
  'a child born on %s is, at %s, %d months old by the ward’s calendar',
  async (birthDate, measuredAt, ageMonths, score) => {
    const child = await admitted(birthDate);
    expect(await child.set({ RR: 25, HR: 110, SBP: 90 }, { measuredAt })).toMatchObject({
      ageMonths,
      score,
    });
  },
);

test.each([undefined, String(new Date(bornAgo(12)).getFullYear())])(
  'the birth date %s does not tell the age, so the set is 422 and says so',
  async (birthDate) => {
    const child = await admitted(birthDate);
    const reply = await child.send(toddler, {
      ruleSet: 'npews',
      measuredAt: `${Number(birthDate ?? 2020) + 1}-01-02T12:00:00Z`,
    });
    expect([reply.status, messagesOf(reply)]).toEqual([422, [expect.stringContaining('no birth date')]]);
    expect((await nurse.get(`${child.path}/assessments`)).body.items).toEqual([]);
  },
);

test('a percent and a flow together is 422', async () => {
  const reply = await (
    await admitted(bornAgo(30))
  ).send({ ...toddler, O2_DEVICE: 'NP', O2_FLOW: 2, O2_PERCENT: 30 });
  expect([reply.status, messagesOf(reply)]).toEqual([
    422,
    [expect.stringContaining('cannot be given together')],
  ]);
});

test('the child rule set is the default under 16 only, and a plan that names another wins', async () => {
  const ruleSetOf = async ({ path }) => (await nurse.get(`${path}/monitoring-plan`)).body.ruleSet;
  const [young, old] = [await admitted(bornAgo(191)), await admitted(bornAgo(192))];
  expect([await ruleSetOf(young), await ruleSetOf(old)]).toEqual(['npews', 'news2']);
  await young.plan({ intervalMinutes: 120 });
  expect((await young.plan({ intervalMinutes: 120 })).body).toMatchObject({
    ruleSet: 'npews',
    history: [{}],
  });
  await young.plan({ ruleSet: 'news2' });
  expect((await assess(nurse, young.patient)).body.warnings).toEqual([expect.stringContaining('under 16')]);
  expect((await (await admitted(bornAgo(216))).plan({ ruleSet: 'npews' })).status).toBe(422);
});

test('a CHILD_RULE_SET that is no rule set stops the start', async () => {
  const { stderr } = await runVaka(['serve'], { ...site.env, CHILD_RULE_SET: 'pews' });
  expect(stderr).toContain('CHILD_RULE_SET must be one of');
});

test('a plan may name the neighbouring age band, where there is one', async () => {
  const child = await admitted(bornAgo(13));
  expect((await child.plan({ ageBand: 'younger' })).body).toMatchObject({
    ageBand: 'younger',
    ageMonths: 11,
  });
  expect(await child.set({ HR: 145, SBP: 85 })).toMatchObject({ ageMonths: 11, score: 0 });
  const refused = await (await admitted(bornAgo(3))).plan({ ageBand: 'younger' });
  expect([refused.status, messagesOf(refused)]).toEqual([
    422,
    [expect.stringContaining('no younger age band')],
  ]);
});

test('a longer interval than the level’s needs a physician', async () => {
  const child = await admitted(bornAgo(30));
  await child.set();
  expect(messagesOf(await child.plan({ intervalMinutes: 300 }))).toEqual([
    expect.stringContaining('240 minutes'),
  ]);
});

test('a pressure that is unobtainable scores 4, escalates, and replays', async () => {
  const child = await admitted(bornAgo(30));

  const { body } = await child.send(toddlerWithout('SBP'), {
    missing: [{ type: 'SBP', reason: 'unobtainable' }],
  });
  expect(body).toMatchObject({
    complete: true,
    unobtainableScores: [{ type: 'SBP', score: 4 }],
    score: 4,
    level: 'low',
    escalation: { reasons: ['unobtainable'] },
  });
  expect(await child.row()).toMatchObject({ score: 4, riskLevel: 'medium', partialAt: null });
  expect((await nurse.get(`/api/v1/escalations/${body.escalation.id}`)).body.sbar.assessment).toContain(
    'could not be measured (4)',
  );
  expect((await auditor.get(`/api/v1/audit/calculations/${body.calculationId}`)).body.replay).toEqual({
    score: 4,
    matches: true,
  });
});

test('a fever adds to the advice, and a worry escalates, both with no points', async () => {
  expect(await (await admitted(bornAgo(30))).set({ TEMP: 38 }, { concern: true })).toMatchObject({
    score: 0,
    response: { advice: expect.stringContaining('Think sepsis') },
    escalation: { reasons: ['medium-risk', 'concern'] },
  });
});

const correct = (id, values, fields?) =>
  nurse.post(`/api/v1/assessments/${id}/correct`, {
    reason: 'Typo',
    measurements: measurements(values),
    ...fields,
  });

test.each([
  [{}, true, 'medium', true],
  [{ CARER_CONCERN: 'low' }, true, 'medium', true],
  [{ CLINICIAN_CONCERN: 'low' }, true, 'low', true],
  [{ CLINICIAN_CONCERN: 'none', CARER_CONCERN: 'high' }, true, 'high', true],
  [{ CLINICIAN_CONCERN: 'emergency' }, false, 'emergency', true],
  [{ CARER_CONCERN: 'low' }, undefined, 'low', true],
  [{ CARER_CONCERN: 'none', CLINICIAN_CONCERN: 'none' }, undefined, 'none', false],
])('%j with concern %s is %s, and the flag and the chart agree', async (values, sent, level, concern) => {
  const child = await admitted(bornAgo(30));
  expect(await child.set(values, { concern: sent })).toMatchObject({ score: 0, level, concern });
  const row = await child.row();
  expect([row.level, !!row.escalation?.reasons.includes('concern')]).toEqual([level, concern]);
});

test('a worry beside a chart that says there is none is refused', async () => {
  const reply = await (
    await admitted(bornAgo(30))
  ).send({ ...toddler, CLINICIAN_CONCERN: 'none' }, { concern: true });
  expect([reply.status, messagesOf(reply)]).toEqual([
    422,
    ['CLINICIAN_CONCERN value none contradicts concern true'],
  ]);
});

test('a concern outlasts the correction of another value, and goes when it is itself corrected', async () => {
  const { id } = await (await admitted(bornAgo(30))).set({}, { concern: true });
  const kept = (await correct(id, { HR: 121 })).body;
  expect(kept).toMatchObject({ concern: true, level: 'medium' });
  expect((await correct(kept.id, { CLINICIAN_CONCERN: 'none' })).body).toMatchObject({
    concern: false,
    level: 'none',
  });
});

test.each([
  ['SEPSIS_SUSPICION', 'shock', 'high'],
  ['PUPIL_RESPONSE', 'abnormal', 'emergency'],
  ['CARER_CONCERN', 'low', 'low'],
  ['ACVPU', 'asleep', undefined],
])(
  '%s %s is kept in FHIR, and calls for help from there as it does at the bedside',
  async (type, value, level) => {
    const [first, second] = [await admitted(bornAgo(30)), await admitted(bornAgo(30))];
    const { observationIds, escalation } = await first.set({ [type]: value });
    const sign = await read(nurse, { resourceType: 'Observation', id: observationIds[type] });
    await create(nurse, { ...sign, id: undefined, encounter: undefined, subject: ref(second.patient) });
    const row = await second.row();
    expect([row.escalation?.urgency, row.escalation?.reasons]).toEqual([
      escalation?.urgency,
      escalation?.reasons,
    ]);
    expect([(await first.row()).level, !!escalation]).toEqual([level ?? 'none', !!level]);
  },
);

test('a concern that is struck out in FHIR leaves the rest of its set without it', async () => {
  const child = await admitted(bornAgo(30));
  const { observationIds } = await child.set({ CARER_CONCERN: 'high' });
  const sign = await read(nurse, { resourceType: 'Observation', id: observationIds.CARER_CONCERN });
  await create(nurse, invalidation(nurse, sign));
  const { items } = (await nurse.get(`${child.path}/assessments`)).body;
  expect(items.filter(({ invalidated }) => !invalidated)).toMatchObject([{ concern: false }]);
});

describe('a pressure that is skipped with no concern', () => {
  const skip = (child, type = 'SBP') =>
    child.send(toddlerWithout(type), { missing: [{ type, reason: 'skipped' }] });

  test('scores 0 and leaves the set complete, also after a correction', async () => {
    const child = await admitted(bornAgo(30));
    const { body } = await skip(child);
    expect(body).toMatchObject({ complete: true, score: 0, level: 'none', escalation: null });
    expect(await child.row()).toMatchObject({ score: 0, riskLevel: 'low', partialAt: null, overdue: false });
    expect((await auditor.get(`/api/v1/audit/calculations/${body.calculationId}`)).body.replay).toEqual({
      score: 0,
      matches: true,
    });
    expect((await correct(body.id, { HR: 140 })).body).toMatchObject({ complete: true, score: 1 });
  });

  test('does not answer a pressure that could not be measured', async () => {
    const child = await admitted(bornAgo(30));
    await child.send(toddlerWithout('SBP'), {
      missing: [{ type: 'SBP', reason: 'unobtainable' }],
      measuredAt: minutesAgo(5),
    });
    await skip(child);
    expect(await child.row()).toMatchObject({ riskLevel: 'medium', unobtainable: ['SBP'] });
  });

  test('does not clear a low pressure, which only a measured one does', async () => {
    const child = await admitted(bornAgo(30));
    await child.set({ SBP: 45, HR: 145 }, { measuredAt: minutesAgo(5) });
    expect((await skip(child)).body).toMatchObject({
      complete: true,
      warnings: [expect.stringMatching(/^An earlier set still counts/)],
    });
    expect(await child.row()).toMatchObject({ riskLevel: 'medium', level: 'medium' });
    await child.set();
    expect(await child.row()).toMatchObject({ riskLevel: 'low', level: 'none' });
  });

  test('is the only value that may be skipped', async () => {
    const reply = await skip(await admitted(bornAgo(30)), 'HR');
    expect([reply.status, messagesOf(reply)]).toEqual([400, ['HR cannot be skipped in rule set npews']]);
  });
});

test('a partial set names no calm level, and is due as its points say', async () => {
  const child = await admitted(bornAgo(30));
  await child.set({}, { measuredAt: minutesAgo(5) });

  const { body } = await child.send(
    { ...toddlerWithout('CRT'), HR: 140 },
    { missing: [{ type: 'CRT', reason: 'refused' }] },
  );
  expect([body.riskLevel, body.level, minutesUntil(body.dueAt)]).toEqual(['unknown', undefined, 60]);
});

test('an emergency with no points raises a high risk, tops the board, and says so to the pager', async () => {
  const place = await wardOf(provider);
  const [one, other] = [await admitted(bornAgo(30), place), await admitted(bornAgo(30), place)];
  await one.set({ HR: 170, RR: 60, SPO2: 91 });
  const { escalation } = await other.set({ ACVPU: 'V' }, { measuredAt: minutesAgo(5) });
  await nurse.post(`/api/v1/escalations/${escalation.id}/acknowledge`, {});
  expect((await other.set({ ACVPU: 'P' })).escalation).toMatchObject({ id: escalation.id, status: 'open' });
  expect((await boardOf(nurse, place.ward)).map(({ level }) => level)).toEqual(['emergency', 'high']);
  const { sbar } = (await nurse.get(`/api/v1/escalations/${escalation.id}`)).body;
  expect(sbar.situation).toContain('NPEWS: 0, Emergency');
  expect(sbar.recommendation).toBe(
    'Review by a physician at once: make an emergency call. Monitor breathing, saturation and ECG continuously.',
  );
  await eventually(() =>
    expect(pager.messages.findLast(({ data }) => data.escalationId === escalation.id).data.text).toContain(
      'NPEWS 0 (Emergency)',
    ),
  );
});

test.each([[{ ACVPU: 'U' }], [{ HR: 59, RR: 19 }]])(
  'a calm adult’s score does not clear a child’s %j',
  async (changes) => {
    const child = await admitted(bornAgo(30));
    const { riskLevel } = await child.set(changes, { measuredAt: minutesAgo(5) });
    expect((await assess(nurse, child.patient, {}, { ruleSet: 'news2' })).body.score).toBe(0);
    expect(await child.row()).toMatchObject({ riskLevel, ruleSet: 'npews' });
  },
);

test('a child who is taken off oxygen is calm again', async () => {
  const child = await admitted(bornAgo(30));
  expect((await child.set({ O2_DEVICE: 'FM', O2_FLOW: 6 }, { measuredAt: minutesAgo(5) })).score).toBe(4);
  await child.set();
  expect(await child.row()).toMatchObject({ score: 0, level: 'none' });
});

test('a correction is scored by the same chart and age', async () => {
  const child = await admitted(bornAgo(30));
  const { id } = await child.set({ HR: 12 });
  const { body } = await nurse.post(`/api/v1/assessments/${id}/correct`, {
    reason: 'Typo',
    measurements: measurements({ HR: 120 }),
  });
  expect(body).toMatchObject({ ruleSet: 'npews', ageMonths: 30, score: 0 });
});

test('a child’s vital signs over FHIR add up on the child’s chart', async () => {
  const child = await admitted(bornAgo(6));
  const { sign } = chartOf(nurse, child.patient);
  await create(nurse, sign('HR', 75));
  await create(nurse, sign('RR', 16));
  expect(await child.row()).toMatchObject({ minimumScore: 6, riskLevel: 'medium', level: 'medium' });
});

test('another system’s NEWS2 of 0 does not hide an infant’s high risk', async () => {
  const child = await admitted(bornAgo(6));
  const { six, entries } = chartOf(nurse, child.patient);
  expect((await nurse.post('/fhir', transaction(entries(six({ HR: 75, RR: 16, SBP: 115 }))))).status).toBe(
    200,
  );
  expect(await child.row()).toMatchObject({
    minimumScore: 10,
    riskLevel: 'high',
    escalation: { urgency: 'high' },
  });
});

test('a NEWS2 does not take up a child’s single vital signs', async () => {
  const child = await admitted(bornAgo(6));
  const { six, news2 } = chartOf(nurse, child.patient);
  const signs = [];
  for (const sign of six({ HR: 75, RR: 16, SBP: 115 })) signs.push(await create(nurse, sign));
  await create(nurse, news2(signs.map(ref)));
  expect(await child.row()).toMatchObject({ minimumScore: 10, riskLevel: 'high' });
});

test('oxygen with no flow gives a child the least points of any device', async () => {
  const child = await admitted(bornAgo(6));
  const inspired = oxygen({ id: 'o2', subject: ref(child.patient), valueQuantity: undefined });
  await create(
    nurse,
    chartOf(nurse, child.patient).sign('SPO2', 91, {
      contained: [inspired],
      hasMember: [{ reference: '#o2' }],
    }),
  );
  expect(await child.row()).toMatchObject({ minimumScore: 5, riskLevel: 'medium' });
});

test('a set that was scored by a wrong birth date is not low risk, and a new one is due', async () => {
  const child = await admitted(bornAgo(84));
  expect((await child.set({ RR: 22, HR: 95, SBP: 100 })).level).toBe('none');
  await put(nurse, { ...(await read(nurse, child.patient)), birthDate: bornAgo(7) });
  expect(await child.row()).toMatchObject({ riskLevel: 'unknown', overdue: true });
  await child.set({ SBP: 80 });
  expect(await child.row()).toMatchObject({ riskLevel: 'low', overdue: false });
});

test('an adult’s score alone never makes a child low risk', async () => {
  const child = await admitted(bornAgo(30));
  await assess(nurse, child.patient, {}, { ruleSet: 'news2' });
  expect(await child.row()).toMatchObject({ riskLevel: 'unknown', overdue: true });
});

test.each([
  [{ O2_DEVICE: 'air' }, 0],
  [{ O2_PERCENT: 50 }, 4],
  [{ O2_DEVICE: 'FM' }, 2],
])('a flow of 2 that is corrected with %j scores %d', async (changes, score) => {
  const { id } = await (await admitted(bornAgo(30))).set({ O2_DEVICE: 'NP', O2_FLOW: 2 });
  const { body } = await nurse.post(`/api/v1/assessments/${id}/correct`, {
    reason: 'Typo',
    measurements: measurements(changes),
  });
  expect(body.score).toBe(score);
});

test('a monitor’s reading that no adult could have is red for an infant', async () => {
  const child = await admitted(bornAgo(1));
  await provider.integration.post(`${child.path}/readings`, {
    items: [{ type: 'SBP', value: 28, device: 'MON' }],
  });
  expect((await child.row()).unconfirmedRed).toBe(true);
});

test('a monitor’s reading is red by the child’s chart', async () => {
  const child = await admitted(bornAgo(6));
  const isRed = async (value, minutes) => {
    await provider.integration.post(`${child.path}/readings`, {
      items: [{ type: 'HR', value, measuredAt: minutesAgo(minutes), device: 'MON' }],
    });
    return (await child.row()).unconfirmedRed;
  };
  expect([await isRed(140, 2), await isRed(75, 1)]).toEqual([false, true]);
});

test.each([
  ['npews', 30, { ...toddler, O2_DEVICE: 'NP', O2_FLOW: 0.25, DISTRESS: 'mild' }, 2, 'low', 60],
  ['obstetric', 360, { ...normalObstetric, DBP: 110 }, 2, 'yellow', 45],
  ['obstetric', 360, { ...normalObstetric, LOCHIA: 'heavy' }, 2, 'red', 10],
])(
  'a set by %s is on the board, and every value is in FHIR',
  async (ruleSet, months, values, score, level, nextSet) => {
    const { patient, plan, send, row } = await admitted(bornAgo(months));
    await plan({ ruleSet });
    const { body } = await send(values);
    expect([body.score, (await row()).level, minutesUntil(body.dueAt)]).toEqual([score, level, nextSet]);
    const found = resourcesIn(
      await nurse.get(`/fhir/Observation?patient=${patient.id}&${anyDate}&_count=50`),
    );
    expect(found.map(({ id }) => id).sort()).toEqual(Object.values(body.observationIds).sort());
    const text = JSON.stringify(found);
    expect(
      Object.values(values).filter((value) => value !== 'A' && !text.includes(JSON.stringify(value))),
    ).toEqual([]);
  },
);

test('a rule set’s own choice comes in over FHIR, and sets its level', async () => {
  const [first, second] = [await admitted(bornAgo(360)), await admitted(bornAgo(360))];
  const { body } = await first.send({ ...normalObstetric, LOCHIA: 'heavy' }, { ruleSet: 'obstetric' });
  const lochia = await read(nurse, {
    resourceType: 'Observation',
    id: body.observationIds.LOCHIA,
  });
  await create(nurse, {
    ...lochia,
    id: undefined,
    encounter: undefined,
    subject: { reference: `Patient/${second.patient.id}` },
  });
  expect(await second.row()).toMatchObject({ riskLevel: 'high', level: 'red' });
});

test('what the first version of the chart stored still counts, replays and can be corrected', async () => {
  const pinned = scratchDir();
  copyFileSync('libs/scoring/rule-sets/npews-1.json', join(pinned, 'npews.json'));
  await site.restart({ RULE_SETS_DIR: pinned });
  const [worried, ill] = [await admitted(bornAgo(30)), await admitted(bornAgo(30))];
  const calm = await worried.set({ HR: 140 }, { concern: true });
  const grave = await ill.set({ ACVPU: 'P' }, { measuredAt: minutesAgo(5) });
  expect(calm).toMatchObject({ rulesVersion: 'npews-1', score: 1, level: 'low', concern: true });

  await site.restart();
  for (const { calculationId, score } of [calm, grave])
    expect((await auditor.get(`/api/v1/audit/calculations/${calculationId}`)).body).toMatchObject({
      rulesVersion: 'npews-1',
      replay: { score, matches: true },
    });
  expect((await correct(calm.id, { HR: 145 })).body).toMatchObject({
    rulesVersion: 'npews-2',
    score: 1,
    level: 'low',
    concern: true,
  });
  // A late entry makes the board weigh every set again.
  await ill.set({}, { measuredAt: minutesAgo(10) });
  expect(await ill.row()).toMatchObject({ level: 'emergency' });
  await ill.set();
  expect(await ill.row()).toMatchObject({ level: 'none' });
});
