// A release filled each hospital: see support/hospital/fill.ts for the patients' histories.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { databaseFrom } from '../support/database.js';
import { place, put, read, ref } from '../support/fhir.js';
import { isLasting, lastingPartOf } from '../support/hospital/lasting.js';
import { fixture, hospitalSettings } from '../support/hospital/settings.js';
import { eventually } from '../support/server.js';
import { startSite } from '../support/site.js';
import { measurements } from '../support/vital-signs.js';
import { boardOf } from '../support/wards.js';

const releases = readdirSync('test/fixtures').filter((release) =>
  existsSync(fixture(release, 'hospital.sql.gz')),
);

describe.each(releases)('the hospital that release %s stored', (release) => {
  const kept = JSON.parse(gunzipSync(readFileSync(fixture(release, 'hospital.json.gz'))).toString());
  const { patients, wards } = kept;
  let site, users, homePager;

  beforeAll(async () => {
    const settings = await hospitalSettings();
    homePager = settings.homePager;
    site = await startSite({
      ...settings.env,
      DATABASE_URL: await databaseFrom(fixture(release, 'hospital.sql.gz')),
    });
    users = Object.fromEntries(Object.entries(kept.users).map(([name, claims]) => [name, site.as(claims)]));
  });

  const ofPatient = async ({ id }, part) =>
    (await users.medicalNurse.get(`/api/v1/patients/${id}/${part}`)).body;
  const rowOf = async ({ id }, nurse = users.medicalNurse, ward = wards.medical) =>
    (await boardOf(nurse, ward)).find(({ patientId }) => patientId === id);
  const expectValidChains = async () => {
    for (const [auditor, checkpoint] of Object.entries(kept.checkpoints))
      expect([auditor, (await users[auditor].post('/api/v1/audit/verify', checkpoint)).body]).toMatchObject([
        auditor,
        { valid: true },
      ]);
  };

  // The tests that write come after this one.
  test('gives each user the replies that it gave then', async () => {
    const replies = kept.replies.filter(isLasting).values();
    const askInTurn = async () => {
      for (const then of replies) {
        const { status, headers, body } = await users[then.user].get(then.path);
        const now = { ...then, status, etag: headers.get('etag'), body };
        const request = `${then.user} ${then.path}`;
        expect({ [request]: lastingPartOf(now, kept) }).toMatchObject({
          [request]: lastingPartOf(then, kept),
        });
      }
    };
    await Promise.all(Array.from({ length: 6 }, askInTurn));
  });

  test('has audit chains that agree with their checkpoints', expectValidChains);

  test('sends an alert about the alarm that nobody could be reached for', async () => {
    const { escalation } = await rowOf(patients.Unreached, users.birchNurse, wards.birch);
    await eventually(() =>
      expect(homePager.messages.map(({ type, data }) => [type, data.escalationId])).toContainEqual([
        'escalation.alert',
        escalation.id,
      ]),
    );
  });

  test.each(['Unanswered', 'Raised', 'Climbed', 'Reopened'])(
    'takes an answer to an open alarm: %s',
    async (family) => {
      const path = `/api/v1/escalations/${(await rowOf(patients[family])).escalation.id}`;
      expect((await users.medicalNurse.post(`${path}/acknowledge`, {})).body).toMatchObject({
        status: 'acknowledged',
      });
      expect((await users.medicalNurse.post(`${path}/close`, { outcome: 'Seen' })).body).toMatchObject({
        status: 'closed',
      });
      expect(await rowOf(patients[family])).toMatchObject({ escalation: null });
    },
  );

  test('gives two merged patients their own sets and orders back at an unmerge', async () => {
    const pair = [patients.CombinedSource, patients.CombinedTarget];
    const parameter = ['source-patient', 'target-patient'].map((name, side) => ({
      name,
      valueReference: ref({ resourceType: 'Patient', id: pair[side].id }),
    }));
    expect(
      (await users.officer.post('/fhir/Patient/$unmerge', { resourceType: 'Parameters', parameter })).status,
    ).toBe(200);
    expect(await Promise.all(pair.map((patient) => ofPatient(patient, 'assessments')))).toMatchObject([
      { items: [{ score: 2 }] },
      { items: [{ score: 1 }] },
    ]);
    expect(await ofPatient(pair[0], 'monitoring-plan')).toMatchObject({
      spo2Scale: 1,
      intervalMinutes: 60,
      treatmentLimits: 'Ej HLR',
    });
  });

  test('puts a moved patient back on the first ward, with the score and scale 2', async () => {
    const { Moved } = patients;
    const stay = await read(users.surgicalNurse, { resourceType: 'Encounter', id: Moved.stayId });
    const location = [place({ resourceType: 'Location', id: Moved.firstBedId })];
    expect((await put(users.surgicalNurse, { ...stay, location })).status).toBe(200);
    expect([await rowOf(Moved), await rowOf(Moved, users.surgicalNurse, wards.surgical)]).toMatchObject([
      { encounterId: stay.id, score: 0, plan: { spo2Scale: 2 } },
      undefined,
    ]);
  });

  test('scores the correction of a child’s set by the age at that set', async () => {
    const [latest] = (await ofPatient(patients.Child, 'assessments')).items;
    const { body } = await users.medicalNurse.post(`/api/v1/assessments/${latest.id}/correct`, {
      reason: 'Mistyped',
      measurements: measurements({ HR: 120 }),
    });
    expect([latest.score, body]).toMatchObject([
      1,
      { replaces: latest.id, measuredAt: latest.measuredAt, ruleSet: 'npews', ageMonths: 30, score: 0 },
    ]);
  });

  test('has valid audit chains after those writes too', expectValidChains);
});
