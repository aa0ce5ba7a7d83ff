import { DateTime } from 'luxon';
import {
  admission,
  atOnce,
  create,
  idsIn,
  minutesAgo,
  patientOf,
  place,
  put,
  read,
  ref,
  unitOf,
  wardList,
  wardOf,
} from '../support/fhir.js';
import { eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, assess, boardOf, high, impatientPolicy, medium } from '../support/wards.js';

const site = await startSite({ RESPONSE_POLICY_FILE: impatientPolicy(1) });
const provider = site.newProvider();
const { nurse, integration, auditor } = provider;
const answer = (user, { id }, verb, body = {}) => user.post(`/api/v1/escalations/${id}/${verb}`, body);

test('a patient is admitted, worsens, is escalated, is not answered, climbs, is answered, recovers and is discharged', async () => {
  const { ward, bed } = await wardOf(provider);
  const [neighbour, patient] = [await admit(nurse, bed), await admit(nurse, bed)];
  const top = async () => (await boardOf(nurse, ward))[0];
  await assess(nurse, neighbour, { RR: 22 });
  expect(await top()).toMatchObject({ patientId: patient.id, riskLevel: 'unknown', overdue: true });
  await assess(nurse, patient);
  expect((await top()).patientId).toBe(neighbour.id);

  const { escalation, id: trigger } = (await assess(nurse, patient, high, { note: 'Clammy' })).body;
  expect(await top()).toMatchObject({
    patientId: patient.id,
    score: 7,
    change: 7,
    riskLevel: 'high',
    escalation: { id: escalation.id },
  });
  await eventually(async () => expect((await top()).escalation).toMatchObject({ status: 'open', level: 2 }));

  const physician = provider.clinician({
    sub: 'physician',
    employeeHsaId: 'SE1-7',
    healthCareUnitHsaId: 'SE1-8',
  });
  const { sbar } = (await physician.get(`/api/v1/escalations/${escalation.id}`)).body;
  expect(sbar).toEqual({
    situation: expect.stringMatching(
      /^Test Testsson, .*Avdelning 3, bed 1:1\. High risk\..* Latest NEWS2: 7 \(/,
    ),
    background: expect.stringMatching(/^Admitted .* Earlier scores: 0 \(/),
    assessment: 'RR 26 (3), SPO2 97, on air, SBP 120, HR 135 (3), ACVPU A, TEMP 38.5 (1). Clammy.',
    recommendation: expect.stringMatching(/^Emergency assessment.*call the next level\.$/),
  });
  await answer(physician, escalation, 'acknowledge');
  await assess(nurse, patient);
  expect(await top()).toMatchObject({
    score: 0,
    escalation: { status: 'acknowledged', acknowledgedBy: { id: 'SE1-7' }, assessmentId: trigger },
  });
  await answer(physician, escalation, 'close', { outcome: 'Fluids given' });
  await put(nurse, { ...patient.stay, status: 'finished' });
  expect(await boardOf(nurse, ward)).toMatchObject([{ patientId: neighbour.id }]);

  const { items } = (await auditor.get(`/api/v1/audit/events?patient=${patient.id}&limit=500`)).body;
  const steps = items
    .reverse()
    .filter(
      ({ action, resource }) => !['read', 'search'].includes(action) && !resource.startsWith('Observation'),
    );
  expect(steps.map(({ action }) => action).join(' ')).toBe(
    'create create calculate assess calculate assess escalate climb acknowledge calculate assess close update',
  );
  expect([steps[1].detail, steps[7].role, steps[8].actor, steps[11].detail, steps[12].detail]).toEqual([
    'Admitted',
    'system',
    'SE1-7',
    'Fluids given',
    'Discharged',
  ]);
  expect((await auditor.get('/api/v1/audit/verify')).body.valid).toBe(true);
});

test('the board is most urgent first, with those on leave last and not due', async () => {
  const { ward } = await wardOf(provider);
  const cases = {
    high,
    medium,
    red: { RR: 8 },
    unknown: undefined,
    late: {},
    low: { HR: 95 },
    away: undefined,
  };
  for (const [family, changes] of Object.entries(cases).reverse()) {
    const patient = await admit(nurse, ward, patientOf(undefined, { name: [{ family }] }));
    if (changes)
      await assess(nurse, patient, changes, { measuredAt: minutesAgo(family === 'late' ? 800 : 1) });
    if (family === 'away') await put(nurse, { ...patient.stay, status: 'onleave' });
  }
  const rows = await boardOf(nurse, ward);
  expect([
    rows.map(({ name }) => name),
    rows.filter(({ overdue }) => overdue).map(({ name }) => name),
  ]).toEqual([Object.keys(cases), ['unknown', 'late']]);
  expect(rows.at(-1)).toMatchObject({ onLeave: true, dueAt: null, bed: null });
});

test('state follows a move, a new name and a moved room', async () => {
  const [here, there] = [await wardOf(provider), await wardOf(provider)];
  const { stay, ...patient } = await admit(nurse, here.bed);
  const { escalation } = (await assess(nurse, patient, medium)).body;
  await put(nurse, {
    ...stay,
    location: [place(here.bed, 'completed'), place(there.ward), place(there.bed)],
  });
  await put(nurse, { ...patient, name: [{ family: 'Gift' }] });
  await put(integration, { ...there.bed, name: '7:2' });
  const row = { name: 'Gift', bed: '7:2', score: 5, escalation: { id: escalation.id } };
  expect([await boardOf(nurse, here.ward), await boardOf(nurse, there.ward)]).toMatchObject([[], [row]]);

  await put(nurse, { ...stay, location: [place(there.bed)] });
  await put(integration, { ...there.room, partOf: ref(here.ward) });
  expect([await boardOf(nurse, here.ward), await boardOf(nurse, there.ward)]).toMatchObject([[row], []]);
});

describe('after a discharge', () => {
  async function discharged(endedMinutesAgo) {
    const { ward } = await wardOf(provider);
    const patient = await admit(nurse, ward);
    const plan = `/api/v1/patients/${patient.id}/monitoring-plan`;
    await nurse.put(plan, { reason: 'COPD', spo2Scale: 2, orderedBy: 'x' });
    const { escalation } = (
      await assess(nurse, patient, medium, { measuredAt: minutesAgo(endedMinutesAgo + 5) })
    ).body;
    await put(nurse, {
      ...patient.stay,
      status: 'finished',
      period: { ...patient.stay.period, end: minutesAgo(endedMinutesAgo) },
    });
    expect((await nurse.get(`/api/v1/escalations/${escalation.id}`)).body).toMatchObject({
      status: 'closed',
      outcome: 'The stay ended',
    });
    return {
      patient,
      readmit: () => create(nurse, admission(nurse, patient, ward, { period: { start: minutesAgo(0) } })),
      state: async () => [(await boardOf(nurse, ward))[0], (await nurse.get(plan)).body.spo2Scale],
      carried: {
        score: 5,
        escalation: { id: escalation.id, status: 'open', acknowledgeBy: expect.any(String) },
      },
    };
  }

  test('that is undone, score, escalation and plan are back', async () => {
    const { patient, state, carried } = await discharged(0);
    await put(nurse, patient.stay);
    expect(await state()).toMatchObject([carried, 2]);
  });

  test('a transfer keeps score and escalation, but not the plan', async () => {
    const { readmit, state, carried } = await discharged(30);
    await readmit();
    expect(await state()).toMatchObject([carried, 1]);
  });

  test('a later stay starts anew, whatever is entered late for the earlier one', async () => {
    const { patient, readmit, state } = await discharged(800);
    await readmit();
    await assess(nurse, patient, {}, { measuredAt: minutesAgo(802) });
    expect(await state()).toMatchObject([{ score: null, overdue: true, escalation: null }, 1]);
  });
});

test('an admission that races a move of its room ends on the room’s ward', async () => {
  for (let round = 0; round < 5; round++) {
    const [from, to, patient] = [
      await wardOf(provider),
      await wardOf(provider),
      await create(nurse, patientOf()),
    ];
    await Promise.all([
      create(nurse, admission(nurse, patient, from.bed)),
      put(integration, { ...from.room, partOf: ref(to.ward) }),
    ]);
    expect([await boardOf(nurse, from.ward), await boardOf(nurse, to.ward)]).toMatchObject([
      [],
      [{ patientId: patient.id }],
    ]);
  }
});

test('a partial set that is worse than another patient’s total sorts above it, and the SBAR keeps its values', async () => {
  const { ward } = await wardOf(provider);
  const [whole, partial] = [await admit(nurse, ward), await admit(nurse, ward)];
  await assess(nurse, whole, high);
  await assess(nurse, partial, {}, { measuredAt: minutesAgo(9) });
  const { escalation } = (await assess(nurse, partial, { ...high, SBP: 80, TEMP: 'refused' })).body;
  await assess(nurse, partial, { RR: 'refused' });
  expect(await boardOf(nurse, ward)).toMatchObject([{ score: 0, minimumScore: 9 }, { score: 7 }]);
  expect((await nurse.get(`/api/v1/escalations/${escalation.id}`)).body.sbar.assessment).toMatch(
    /RR refused\. When escalated.*SBP 80 \(3\)/,
  );
});

test('an escalation is one, however many sets race; a worse set asks for a new acknowledgement', async () => {
  const patient = await create(nurse, patientOf());
  const replies = await atOnce(5, () => assess(nurse, patient, medium));
  const [escalation, ...others] = replies.flatMap(({ body }) => body.escalation ?? []);
  expect(others).toEqual([]);

  const { body: first } = await answer(nurse, escalation, 'acknowledge');
  expect(
    (await answer(provider.clinician({ employeeHsaId: 'SE1-7' }), escalation, 'acknowledge')).body,
  ).toEqual(first);
  const { body } = await assess(nurse, patient, { ...medium, SPO2: 95 });
  expect(body.escalation).toMatchObject({
    id: escalation.id,
    status: 'open',
    acknowledgedAt: null,
    assessmentId: escalation.assessmentId,
  });

  const attempts = [
    ['acknowledge', { version: 2 }],
    ['close', {}],
    ['close', { outcome: 'Seen', version: 3 }],
    ['acknowledge', {}],
  ];
  const statuses = [];
  for (const [verb, request] of attempts)
    statuses.push((await answer(nurse, escalation, verb, request)).status);
  expect(statuses).toEqual([409, 400, 200, 409]);
  expect((await assess(nurse, patient, medium)).body.escalation.id).not.toBe(escalation.id);
});

test('quality counts the sets on time, the complete ones and the waits', async () => {
  const { ward, bed } = await wardOf(provider);
  const patient = await admit(nurse, bed);
  const measured = {};
  for (const [minutes, changes] of [
    [1000, { HR: 95 }],
    [600, { HR: 95 }],
    [800, { HR: 95 }],
    [400, { SBP: 'refused' }],
  ])
    await assess(nurse, patient, changes, { measuredAt: (measured[minutes] = minutesAgo(minutes)) });
  await answer(nurse, (await assess(nurse, patient, medium)).body.escalation, 'acknowledge');

  const quality = async (query) => (await nurse.get(`/api/v1/wards/${ward.id}/quality${query}`)).body;
  expect(await quality('')).toMatchObject({
    sets: 5,
    onTimeShare: 0.667,
    completeShare: 0.8,
    escalations: 1,
    acknowledgements: { count: 1, medianMinutes: expect.any(Number) },
  });
  // The last set fell due four hours after the one before it, and counts in that hour.
  const lateHour = DateTime.fromISO(measured[600], { zone: 'Europe/Stockholm' }).plus({ hours: 4 }).hour;
  expect((await quality('')).byHour.filter(({ due, onTime }) => onTime < due)).toMatchObject([
    { hour: lateHour, due: 1 },
  ]);
  expect(await quality('?from=2020-01-01&to=2020-12-31')).toMatchObject({
    sets: 0,
    onTimeShare: null,
    acknowledgements: { longestMinutes: null },
  });
});

describe('access', () => {
  test('a ward is closed to another care unit, and does not exist for another care provider', async () => {
    const own = site.newProvider();
    const { ward } = await wardOf(own);
    const patient = await admit(own.nurse, ward);
    const { id, escalation } = (await assess(own.nurse, patient, medium)).body;
    const [colleague, outsider] = [own.clinician({ healthCareUnitHsaId: 'SE1-2' }), site.newProvider().nurse];
    expect([
      (await own.nurse.get('/api/v1/wards')).body,
      (await colleague.get('/api/v1/wards')).body,
    ]).toEqual([[{ id: ward.id, name: ward.name }], []]);

    for (const part of ['board', 'events', 'quality']) {
      const path = `/api/v1/wards/${ward.id}/${part}`;
      expect([(await colleague.get(path)).status, (await outsider.get(path)).status]).toEqual([403, 404]);
    }
    const replies = await Promise.all([
      assess(outsider, patient),
      outsider.get(`/api/v1/patients/${patient.id}/assessments`),
      outsider.get(`/api/v1/patients/${patient.id}/monitoring-plan`),
      outsider.put(`/api/v1/patients/${patient.id}/monitoring-plan`, { reason: 'x' }),
      outsider.post(`/api/v1/assessments/${id}/invalidate`, { reason: 'x' }),
      outsider.get(`/api/v1/escalations/${escalation.id}`),
      answer(outsider, escalation, 'acknowledge'),
      answer(outsider, escalation, 'close', { outcome: 'x' }),
    ]);
    expect(replies.map(({ status }) => status)).toEqual(replies.map(() => 404));
  });

  test('a building does not show the patients of another unit’s ward inside it', async () => {
    const colleague = provider.clinician({ healthCareUnitHsaId: 'SE1-2' });
    const { ward, bed } = await wardOf(provider, colleague);
    const building = await create(integration, {
      resourceType: 'Location',
      managingOrganization: unitOf(nurse),
    });
    await put(integration, { ...(await read(integration, ward)), partOf: ref(building) });
    await admit(colleague, bed);
    expect([
      await boardOf(nurse, building),
      idsIn(await nurse.get(wardList(building.id))),
      (await boardOf(colleague, ward)).length,
    ]).toEqual([[], [], 1]);
  });
});
