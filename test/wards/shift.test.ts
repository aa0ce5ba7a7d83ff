import { create, minutesAgo, patientOf, put, read, ref, testNumbers, wardOf } from '../support/fhir.js';
import { twoUnits } from '../support/privacy.js';
import { startSite } from '../support/site.js';
import { admit, assess, boardOf, high, ill, medium } from '../support/wards.js';

const site = await startSite({ ACTIVE_CHOICE: 'required' });
let provider;
beforeEach(() => void (provider = site.newProvider()));

const get = async (user, ward, part) => (await user.get(`/api/v1/wards/${ward.id}/${part}`)).body;
async function closedOne(nurse, patient, outcome, closer = nurse) {
  const { id } = (await assess(nurse, patient, ill)).body.escalation;
  await closer.post(`/api/v1/escalations/${id}/close`, { outcome });
  return id;
}
const closeHoursAgo = (id, hours) =>
  site.sql(
    `UPDATE escalation SET content = (content::jsonb || jsonb_build_object('closedAt', $2::text))::json WHERE id = $1`,
    [id, minutesAgo(hours * 60)],
  );

test('a row’s trend has the last eight complete sets of one rule set, in the order they were measured', async () => {
  const { nurse } = provider;
  const { ward, bed } = await wardOf(provider);
  const patient = await admit(nurse, bed);
  const trend = async () => (await boardOf(nurse, ward))[0].trend;
  expect(await trend()).toBeUndefined();

  for (let count = 0; count < 7; count++)
    await assess(nurse, patient, {}, { measuredAt: minutesAgo(100 - count) });
  await assess(nurse, patient, high, { measuredAt: minutesAgo(10) });
  const late = (await assess(nurse, patient, medium, { measuredAt: minutesAgo(20) })).body;
  await assess(nurse, patient, { TEMP: 'refused' });
  expect(await trend()).toEqual([0, 0, 0, 0, 0, 0, 5, 7]);
  await nurse.post(`/api/v1/assessments/${late.id}/invalidate`, { reason: 'Wrong patient' });
  expect(await trend()).toEqual([0, 0, 0, 0, 0, 0, 0, 7]);

  await nurse.put(`/api/v1/patients/${patient.id}/monitoring-plan`, {
    reason: 'Better',
    ruleSet: 'news-lite',
  });
  await nurse.post(`/api/v1/patients/${patient.id}/assessments`, {
    measurements: Object.entries({ RR: 16, HR: 100, TEMP: 37 }).map(([type, value]) => ({ type, value })),
  });
  expect(await trend()).toEqual([1]);
});

test('any ward tells which beds are taken, and only its own unit by whom', async () => {
  const { first, second, here, stay } = await twoUnits(provider);
  const { physicalType } = await read(first, here.bed);
  const free = await create(provider.integration, {
    resourceType: 'Location',
    name: '1:1',
    physicalType,
    partOf: ref(here.ward),
  });
  const bedsFor = (encounterIds) => [
    { id: free.id, name: '1:1', room: null, place: expect.any(Object), taken: false, encounterIds: [] },
    { id: here.bed.id, name: '1:1', room: 'Sal 1', place: expect.any(Object), taken: true, encounterIds },
  ];
  expect(await get(first, here.ward, 'beds')).toEqual(bedsFor([stay.id]));
  expect(await get(second, here.ward, 'beds')).toEqual(bedsFor([]));

  const stranger = site.newProvider().nurse;
  const statusOf = async (user, part) => (await user.get(`/api/v1/wards/${here.ward.id}/${part}`)).status;
  expect(await statusOf(stranger, 'beds')).toBe(404);
  for (const part of ['closed-escalations', 'handover'])
    expect([await statusOf(second, part), await statusOf(stranger, part)]).toEqual([403, 404]);
});

test('a ward sees what was closed in the last 12 hours, also for a patient who has come or gone since', async () => {
  const { first, second, here, there, patient, move, block } = await twoUnits(provider);
  await closeHoursAgo(await closedOne(first, patient, 'Yesterday'), 13);
  await closedOne(first, patient, 'Fluids');
  const stayer = await admit(first, here.ward);
  await closedOne(first, stayer, 'Oxygen');
  await assess(first, stayer, high);
  await move();

  expect(await get(first, here.ward, 'closed-escalations')).toMatchObject({
    items: [
      { outcome: 'Oxygen', ward: 'Avdelning 3', closedBy: { name: 'Test Nurse' } },
      { outcome: 'Fluids', name: 'Test Testsson', ward: null, bed: null },
    ],
    withheld: false,
  });
  expect((await get(second, there.ward, 'closed-escalations')).items).toMatchObject([
    { outcome: 'Fluids', bed: '1:1' },
  ]);
  await block();
  expect(await get(second, there.ward, 'closed-escalations')).toEqual({ items: [], withheld: true });
});

test('a handover has the plan and the treatment limits, in one audit record, and not what is blocked', async () => {
  const units = await twoUnits(provider, patientOf(testNumbers[0]));
  const { first, second, here, there, patient, path } = units;
  const order = { reason: 'COPD', spo2Scale: 2, orderedBy: 'SE1-7' };
  await first.put(`${path}/monitoring-plan`, { ...order, treatmentLimits: 'No CPR' });
  await assess(first, patient, {}, { measuredAt: minutesAgo(5) });
  const [row] = (await get(first, here.ward, 'handover')).patients;
  expect(row).toMatchObject({ ...(await boardOf(first, here.ward))[0], plan: order });
  expect(row).toMatchObject({ treatmentLimits: 'No CPR', age: expect.any(Number) });
  const { items } = (await provider.auditor.get(`/api/v1/audit/events?patient=${patient.id}`)).body;
  expect(items.filter(({ resource }) => resource?.endsWith('/handover'))).toHaveLength(1);

  await units.block();
  await units.move();
  await assess(second, patient);
  const [seen] = (await get(second, there.ward, 'handover')).patients;
  expect(seen).toMatchObject({ treatmentLimitsWithheld: true, plan: { spo2Scale: 2, reason: null } });
  expect(JSON.stringify(seen)).not.toMatch(/COPD|CPR|SE1-7|trend/);
});

test('a responder reads a closed escalation for 12 hours without an active choice, and is told of a protected identity', async () => {
  const { first, second, patient } = await twoUnits(provider);
  await put(provider.integration, { ...patient, meta: { security: [{ code: 'LOCIS' }] } });
  const responder = site.as({ ...second.claims, roles: ['clinician', 'responder'] });
  const id = await closedOne(first, patient, 'Seen');
  const path = `/api/v1/escalations/${id}`;
  expect((await responder.get(path)).body).toMatchObject({ outcome: 'Seen', protected: true, bed: '1:1' });
  expect((await second.get(path)).status).toBe(403);
  await closeHoursAgo(id, 13);
  expect((await responder.get(path)).status).toBe(403);
});
