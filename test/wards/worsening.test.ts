// What a patient who gets worse, a correction and a set on another chart do to an alarm and a row.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chartOf, minutesAgo, patientOf, post, put, testNumbers, unitOf, wardOf } from '../support/fhir.js';
import { weightChart } from '../support/made-up-rule-set.js';
import { scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { measurements } from '../support/vital-signs.js';
import { admit, assess, boardOf, ill, minutesUntil } from '../support/wards.js';

const RULE_SETS_DIR = scratchDir();
writeFileSync(join(RULE_SETS_DIR, 'weight.json'), JSON.stringify(weightChart));
const site = await startSite({ RULE_SETS_DIR });
const provider = site.newProvider();
const { nurse, integration } = provider;

let wardCount = 0;
/** A patient alone on a ward of their own. */
async function admitted(resource?) {
  const { ward, room, bed } = await wardOf(provider, nurse, `Avd ${++wardCount}`);
  const { stay, ...patient } = await admit(nurse, bed, resource);
  const path = `/api/v1/patients/${patient.id}`;
  const row = async () => (await boardOf(nurse, ward)).find(({ patientId }) => patientId === patient.id);
  return {
    ward,
    room,
    patient,
    row,
    set: async (changes?, fields?) => (await assess(nurse, patient, changes, fields)).body,
    weigh: async (WEIGHT) =>
      (await nurse.post(`${path}/assessments`, { ruleSet: 'weight', measurements: measurements({ WEIGHT }) }))
        .body,
    order: (plan) =>
      nurse.put(`${path}/monitoring-plan`, { reason: 'A reason', orderedBy: 'SE1-7', ...plan }),
    answer: async () => nurse.post(`/api/v1/escalations/${(await row()).escalation.id}/acknowledge`, {}),
    async late() {
      const { due, onTime } = (await nurse.get(`/api/v1/wards/${ward.id}/quality`)).body;
      return due - onTime;
    },
  };
}
const correct = async ({ id }, values) =>
  (
    await nurse.post(`/api/v1/assessments/${id}/correct`, {
      reason: 'A slip',
      measurements: measurements(values),
    })
  ).body;

describe('after an answer', () => {
  test('a fall from confused to unresponsive calls again, though the score stays 6', async () => {
    const { set, answer } = await admitted();
    await set({ SPO2: 91, ACVPU: 'C' });
    await answer();
    expect(await set({ SPO2: 70, ACVPU: 'U' })).toMatchObject({
      score: 6,
      escalation: {
        status: 'open',
        urgency: 'high',
        reasons: ['medium-risk', 'red-score', 'unresponsive', 'worsened'],
      },
    });
  });

  test('a slow slide is caught, also when it comes as single vital signs over FHIR', async () => {
    const { patient, set, answer, row } = await admitted();
    await set({ SBP: 90 }, { measuredAt: minutesAgo(10) });
    await answer();
    const statuses = [];
    for (const pressure of [86, 82, 80]) {
      await post(nurse, chartOf(nurse, patient, minutesAgo(0)).sign('SBP', pressure));
      statuses.push((await row()).escalation.status);
    }
    expect(statuses).toEqual(['acknowledged', 'acknowledged', 'open']);
  });

  test('a correction to a far worse value calls again', async () => {
    const { set, answer, row } = await admitted();
    const first = await set({ SPO2: 91 });
    await answer();
    await correct(first, { SPO2: 71 });
    expect((await row()).escalation.status).toBe('open');
  });

  test('a step counts from the corrected value, and not from the mistyped one', async () => {
    const { set, answer } = await admitted();
    await correct(await set({ SPO2: 60 }), { SPO2: 90 });
    await answer();
    expect([(await set({ SPO2: 89 })).escalation, (await set({ SPO2: 87 })).escalation]).toMatchObject([
      null,
      { status: 'open' },
    ]);
  });
});

test('P or U makes the escalation high and puts the row first, and the score stays NEWS2’s', async () => {
  const { ward, room, patient, set } = await admitted();
  await assess(nurse, await admit(nurse, room), { RR: 22, HR: 120, TEMP: 39.5 });
  const reply = await set({ ACVPU: 'U' });
  expect(reply).toMatchObject({ score: 3, riskLevel: 'low-medium', escalation: { urgency: 'high' } });
  expect([minutesUntil(reply.escalation.acknowledgeBy), reply.response.advice]).toEqual([
    5,
    expect.stringMatching(/^Emergency/),
  ]);
  expect((await boardOf(nurse, ward))[0]).toMatchObject({ patientId: patient.id, riskLevel: 'low-medium' });
});

describe('an escalation follows the sets that stand', () => {
  const five = { RR: 22, SBP: 95, TEMP: 38.5 };

  test('a set of 8 that is corrected to 5 leaves a medium alarm, with medium’s deadline', async () => {
    const { set } = await admitted();
    const wrong = await set({ ...five, HR: 170 });
    await correct(wrong, { HR: 70 });
    const { body } = await nurse.get(`/api/v1/escalations/${wrong.escalation.id}`);
    expect(body).toMatchObject({
      status: 'open',
      urgency: 'medium',
      reasons: ['medium-risk'],
      highestPoints: 5,
    });
    expect([minutesUntil(body.acknowledgeBy), body.steps.at(-1).kind]).toEqual([15, 'corrected']);
  });

  test('a set that is struck out takes back only its own raise', async () => {
    const { set, row } = await admitted();
    await set(five);
    await nurse.post(`/api/v1/assessments/${(await set(ill)).id}/invalidate`, { reason: 'Wrong patient' });
    expect((await row()).escalation).toMatchObject({ urgency: 'medium', highestPoints: 5 });
  });

  test('a later set that was as bad keeps it high', async () => {
    const { set, row } = await admitted();
    const first = await set({ ...five, HR: 170 });
    await set({ ...five, HR: 170 });
    await correct(first, { HR: 70 });
    expect((await row()).escalation).toMatchObject({ urgency: 'high', highestPoints: 8 });
  });
});

describe('a chart that is not the patient’s own', () => {
  test('weighing an overdue patient changes neither her score nor her due time', async () => {
    const { set, weigh, row, late } = await admitted();
    await set({ HR: 95 }, { measuredAt: minutesAgo(300) });
    const { values, ...before } = await row();
    expect((await weigh(61)).warnings).toEqual([
      expect.stringMatching(/^This is not the early-warning chart/),
    ]);
    expect([await row(), values.length, await late()]).toMatchObject([{ ...before, overdue: true }, 7, 1]);
  });

  test('a patient who has only been weighed is unknown and due, also if the plan names that chart', async () => {
    const { weigh, order, row } = await admitted();
    await order({ ruleSet: 'weight' });
    await weigh(61);
    expect(await row()).toMatchObject({ riskLevel: 'unknown', score: null, overdue: true });
  });

  test('takes back points that no other chart could', async () => {
    const { set, weigh, row } = await admitted();
    await set();
    await weigh(35);
    await set();
    expect((await row()).minimumScore).toBe(1);
    await weigh(61);
    expect(await row()).toMatchObject({ minimumScore: 0, ruleSet: 'news2' });
  });
});

test('an interval of 30 days that was ordered at 0 gives way to a set of 4', async () => {
  const { set, order } = await admitted();
  await set();
  await order({ intervalMinutes: 43_200 });
  expect(minutesUntil((await set({ RR: 22, HR: 120 })).dueAt)).toBe(240);
});

describe('what was late stays late', () => {
  test.each([{ intervalMinutes: 1440 }, { pausedUntil: minutesAgo(-600) }])(
    'after an order of %j, and counts once if that is taken back',
    async (plan) => {
      const { set, order, late, row } = await admitted();
      await set({ HR: 95 }, { measuredAt: minutesAgo(300) });
      await order(plan);
      expect([(await row()).overdue, await late()]).toEqual([false, 1]);
      await order({});
      expect([(await row()).overdue, await late()]).toEqual([true, 1]);
    },
  );

  test('after the escalation that made it due is closed', async () => {
    const { patient, set, late, row } = await admitted();
    const { escalation } = await set({}, { concern: true, measuredAt: minutesAgo(90) });
    await site.sql(
      `UPDATE escalation SET content = jsonb_set(content::jsonb, '{openedAt}', to_jsonb($2::text)) WHERE id = $1`,
      [escalation.id, minutesAgo(90)],
    );
    await put(integration, { ...patient, gender: 'other' });
    expect((await row()).overdue).toBe(true);
    await nurse.post(`/api/v1/escalations/${escalation.id}/close`, { outcome: 'Seen' });
    expect([(await row()).overdue, await late()]).toEqual([false, 1]);
  });
});

test('an unknown age is a warning on the set and the row, until the birth date is recorded', async () => {
  const { patient, set, row } = await admitted(patientOf(undefined, { birthDate: undefined }));
  expect([(await set()).warnings, (await row()).ageUnknown]).toEqual([
    [expect.stringMatching(/age is not known/)],
    true,
  ]);
  await put(nurse, { ...patient, birthDate: '1950-01-01' });
  expect([(await set()).warnings, (await row()).ageUnknown]).toEqual([[], undefined]);
});

test('a patient’s own report of a high fever is no set, but makes one due', async () => {
  const { patient, set, row } = await admitted(patientOf(testNumbers[0]));
  await set({}, { measuredAt: minutesAgo(30) });
  const report = (value) =>
    post(
      site.patient(testNumbers[0]),
      chartOf(nurse, patient).sign('TEMP', value, { performer: [unitOf(nurse)] }),
    );

  expect([(await report(37.4)).status, (await row()).overdue]).toEqual([201, false]);
  expect(await report(40.5)).toMatchObject({ status: 201 });
  expect(await row()).toMatchObject({
    score: 0,
    reportedRed: true,
    unconfirmedRed: true,
    overdue: true,
    escalation: null,
  });
  await set();
  expect(await row()).toMatchObject({ unconfirmedRed: false, overdue: false });
});
