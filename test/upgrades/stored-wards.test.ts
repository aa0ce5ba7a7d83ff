// Release 0.1.0 wrote wards.sql.gz: two wards of two care units, and a patient named after each history.
import { join } from 'node:path';
import { databaseFrom, runSql } from '../support/database.js';
import { admission, create, minutesAgo, place, put, read } from '../support/fhir.js';
import { startSite } from '../support/site.js';
import { assess, boardOf } from '../support/wards.js';

const file = (name) => join(process.cwd(), 'test/fixtures/0.1.0', name);
const DATABASE_URL = await databaseFrom(file('wards.sql.gz'));
const bodies = 'SELECT id, version, body FROM resource ORDER BY id';
const before = await runSql(DATABASE_URL, bodies);

const site = await startSite({ DATABASE_URL, AUDIT_KEY_FILE: file('test-audit-key.pem') });
const after = await site.sql(bodies);
const { nurse, auditor, clinician, careUnit: firstUnit } = site.newProvider();
const secondUnit = 'SE0000000001-1002';
const otherNurse = clinician({
  sub: 'other',
  employeeHsaId: 'SE0000000001-9002',
  healthCareUnitHsaId: secondUnit,
});

const resources = before.map(({ body }) => JSON.parse(body));
const patient = (family) => resources.find(({ name }) => name?.[0]?.family === family);
const location = (name) => resources.find((each) => each.name === name);
async function rowsOf(user) {
  const [ward] = (await user.get('/api/v1/wards')).body;
  return Object.fromEntries((await boardOf(user, ward)).map((row) => [row.name.replace('Test ', ''), row]));
}
const [first, second] = [await rowsOf(nurse), await rowsOf(otherNurse)];
const planOf = async (family) =>
  (await nurse.get(`/api/v1/patients/${patient(family).id}/monitoring-plan`)).body;
const intervalOf = ({ dueAt, measuredAt }) => (Date.parse(dueAt) - Date.parse(measuredAt)) / 60_000;

test('the upgrade changes no resource, and leaves everyone on their ward', () => {
  expect(after).toEqual(before);
  expect([Object.keys(first).sort(), Object.keys(second).sort()]).toEqual([
    ['Ahead', 'Cancelled', 'Dead', 'Leave', 'Listed', 'Lite', 'Readmitted', 'Room'],
    ['Moved', 'Ordered', 'Transferred'],
  ]);
});

test('a NEWS2 of 8 shows again behind a set dated ahead, and behind a later news-lite', () => {
  const high = { score: 8, riskLevel: 'high', escalation: { status: 'open' } };
  expect([first.Ahead, first.Lite]).toMatchObject([high, high]);
});

test('a row has its room and bed, and only a bed can be shared', () => {
  expect(first).toMatchObject({
    Room: { room: 'Sal 1', bed: 'Sal 1', bedConflict: false },
    // Its encounter lists a room, and beside it a bed that is part of nothing.
    Listed: { room: 'Sal 1', bed: '1:13', bedConflict: false },
    Ahead: { room: 'Sal 1', bed: '1:1', bedConflict: true },
    Lite: { bed: '1:1', bedConflict: true },
  });
});

test('nothing is due on leave or after death, and a patient’s own report is no set', () => {
  expect(first).toMatchObject({
    Leave: { onLeave: true, score: 0, dueAt: null },
    Dead: { deceased: true, escalation: null, dueAt: null, overdue: false },
    Room: { riskLevel: 'unknown', minimumScore: 0, overdue: true },
  });
});

test.each([
  ['Readmitted', 2],
  ['Cancelled', 1],
])('the plans of an earlier stay are history: %s', async (family, versions) => {
  const { history, ...plan } = await planOf(family);
  expect([history.length, plan, first[family]]).toMatchObject([
    versions,
    { ruleSet: 'news2', spo2Scale: 1, intervalMinutes: null },
    { riskLevel: 'unknown', overdue: true, escalation: null },
  ]);
});

test('a transfer keeps the score, the escalation and a shorter interval, and ends scale 2', async () => {
  expect([second.Transferred, await planOf('Transferred')]).toMatchObject([
    { score: 8, escalation: { status: 'open' } },
    { spo2Scale: 1, intervalMinutes: 20 },
  ]);
});

test('a move has ended a longer interval and kept scale 2, and an order after the move holds', async () => {
  expect([await planOf('Moved'), intervalOf(second.Moved), intervalOf(second.Ordered)]).toMatchObject([
    { spo2Scale: 2, intervalMinutes: null },
    720,
    2880,
  ]);
});

test('a change of bed after the upgrade is no move', async () => {
  const stay = await read(otherNurse, { resourceType: 'Encounter', id: second.Ordered.encounterId });
  expect((await put(otherNurse, { ...stay, location: [place(location('1:9'))] })).status).toBe(200);
  expect(await planOf('Ordered')).toMatchObject({ intervalMinutes: 2880 });
});

test('each row belongs to the care unit that recorded it, or that a system named', async () => {
  const unitsOf = async (family) => {
    const tables = ['assessment', 'escalation', 'monitoring_plan', 'stay'];
    const rows = await site.sql(
      `SELECT type, care_unit FROM resource WHERE patient_id = $1 AND type <> 'Patient'
      ${tables.map((table) => `UNION SELECT '${table}', care_unit FROM ${table} WHERE patient_id = $1`).join(' ')}
      ORDER BY care_unit`,
      [patient(family).id],
    );
    const units = {};
    for (const { type, care_unit } of rows) (units[type] ??= []).push(care_unit);
    return units;
  };
  const [one, two, both] = [[firstUnit], [secondUnit], [firstUnit, secondUnit]];
  expect(await Promise.all(['Transferred', 'Ordered', 'Room'].map(unitsOf))).toEqual([
    { Encounter: both, stay: both, Observation: one, assessment: one, escalation: one, monitoring_plan: one },
    { Encounter: one, stay: one, Observation: two, assessment: two, monitoring_plan: two },
    {
      Encounter: one,
      stay: one,
      Observation: one,
      MedicationRequest: one,
      MedicationDispense: two,
      CarePlan: two,
      QuestionnaireResponse: [null],
    },
  ]);
});

test('scale 2 has ended with the discharge, also when the patient comes back', async () => {
  const back = patient('Discharged');
  await create(nurse, admission(nurse, back, location('1:5'), { period: { start: minutesAgo(0) } }));
  expect((await assess(nurse, back, { SPO2: 88 })).body).toMatchObject({ spo2Scale: 1, score: 3 });
});

test('the audit chain is valid', async () => {
  expect((await auditor.get('/api/v1/audit/verify')).body.valid).toBe(true);
});
