import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { migrate } from '../../dist/apps/api/src/platform/database/connect.js';
import { databaseFrom, runSql } from '../support/database.js';
import { exampleUser, runExamples } from '../support/examples.js';
import { minutesAgo, patientOf, put, testNumbers, wardList, wardOf } from '../support/fhir.js';
import { keepHospital } from '../support/hospital/keep.js';
import { describeWith } from '../support/optional.js';
import { initdb, startPrimary } from '../support/postgres-servers.js';
import { runVaka } from '../support/server.js';
import { startSite } from '../support/site.js';
import { admit, assess, high, medium } from '../support/wards.js';

const fixtures = 'test/fixtures';
const PUBLIC_URL = 'https://vaka.example';

/** Without what depends on when it is asked. */
const lasting = (text) =>
  JSON.parse(text, (key, value) =>
    ['asOf', 'timestamp', 'overdue', 'sbar', 'link'].includes(key) ? undefined : value,
  );

/** Stores something of every kind. Gives the replies that must stay the same, and a checkpoint. */
async function fill(site) {
  const [nurse, integration, auditor] = ['clinician', 'integration', 'auditor'].map((role) =>
    exampleUser(site, [role]),
  );
  const examples = await runExamples(site);
  const { ward, bed } = await wardOf({ nurse, integration });
  const { stay, ...patient } = await admit(nurse, bed, patientOf(testNumbers[1]));
  const ofPatient = `/api/v1/patients/${patient.id}`;

  await nurse.put(`${ofPatient}/monitoring-plan`, {
    reason: 'KOL',
    spo2Scale: 2,
    orderedBy: 'SE0000000000-9002',
  });
  const { body: mistake } = await assess(nurse, patient, high, { measuredAt: minutesAgo(60) });
  await nurse.post(`/api/v1/assessments/${mistake.id}/invalidate`, { reason: 'Fel patient' });
  await nurse.post(`/api/v1/escalations/${mistake.escalation.id}/close`, { outcome: 'Fel patient' });
  await assess(nurse, patient, { TEMP: 'refused' }, { measuredAt: minutesAgo(30) });
  const { body: set } = await assess(
    nurse,
    patient,
    medium,
    { note: 'Orolig' },
    { 'idempotency-key': 'kept' },
  );
  await nurse.post(`/api/v1/escalations/${set.escalation.id}/acknowledge`, {});
  await put(nurse, { ...patient, birthDate: '1936-04-18' });

  const reads = [
    ...examples
      .filter(
        ({ method, path, roles }) =>
          method === 'GET' && roles && !/AuditEvent(?!\/[\da-f])|_search/.test(path),
      )
      .map(({ roles, path }) => [roles, path]),
    ...[
      `${ofPatient}/assessments`,
      `${ofPatient}/monitoring-plan`,
      `/api/v1/wards/${ward.id}/board`,
      ...[mistake, set].map(({ escalation }) => `/api/v1/escalations/${escalation.id}`),
      `/fhir/Patient/${patient.id}/_history`,
      `/fhir/Encounter/${stay.id}`,
      wardList(ward.id),
    ].map((path) => [['clinician'], path]),
    [['auditor'], `/api/v1/audit/calculations/${set.calculationId}`],
    [['auditor'], `/api/v1/audit/events?patient=${patient.id}&to=${new Date().toISOString()}`],
  ];
  const replies = [];
  for (const [roles, path] of reads)
    replies.push({ roles, path, body: lasting((await exampleUser(site, roles).get(path)).text) });
  return {
    replies,
    patient: { id: patient.id },
    setId: set.id,
    checkpoint: (await auditor.get('/api/v1/audit/checkpoint')).body,
  };
}

async function expectOpened(site, { replies, patient, setId, checkpoint }) {
  for (const { roles, path, body } of replies) {
    const { status, text } = await exampleUser(site, roles).get(path);
    expect([path, status, lasting(text)]).toMatchObject([path, 200, body]);
  }
  const nurse = exampleUser(site);
  expect(
    (await assess(nurse, patient, medium, { note: 'Orolig' }, { 'idempotency-key': 'kept' })).body.id,
  ).toBe(setId);
  expect((await assess(nurse, patient, high)).body).toMatchObject({
    spo2Scale: 2,
    escalation: { urgency: 'high' },
  });
  expect((await exampleUser(site, ['auditor']).post('/api/v1/audit/verify', checkpoint)).body.valid).toBe(
    true,
  );
}

test.each(readdirSync(fixtures))(
  'the database of release %s opens, whole, and can be written to',
  async (release) => {
    const file = (name) => join(process.cwd(), fixtures, release, name);
    const unzipped = (name) => gunzipSync(readFileSync(file(name))).toString();
    const DATABASE_URL = await databaseFrom(file('database.sql.gz'));
    const site = await startSite({ DATABASE_URL, PUBLIC_URL, AUDIT_KEY_FILE: file('test-audit-key.pem') });
    const clinicalRows = `SELECT type, care_unit FROM resource WHERE type IN ('Observation', 'Encounter', 'Provenance')
      ${['assessment', 'escalation', 'monitoring_plan', 'stay'].map((table) => `UNION SELECT '${table}', care_unit FROM ${table}`).join(' ')}`;
    expect((await site.sql(clinicalRows)).map(({ care_unit }) => care_unit)).toEqual(
      Array(7).fill('SE0000000000-1001'),
    );
    await expectOpened(site, JSON.parse(unzipped('expected.json.gz')));
  },
);

test('the migration of the audit log keeps each record’s text, and the signs of earlier tampering', async () => {
  const file = (name) => join(process.cwd(), fixtures, '0.1.0', name);
  const DATABASE_URL = await databaseFrom(file('database.sql.gz'));
  const texts = () => runSql(DATABASE_URL, 'SELECT id, content, mac FROM public.audit_record ORDER BY id');
  const before = await texts();
  const [{ record_id: hidden }] = await runSql(
    DATABASE_URL,
    `SET session_replication_role = replica;
     DELETE FROM audit_patient WHERE ctid = (SELECT ctid FROM audit_patient ORDER BY record_id DESC LIMIT 1) RETURNING record_id`,
  );
  const env = { DATABASE_URL, AUDIT_KEY_FILE: file('test-audit-key.pem') };
  expect((await runVaka(['audit', 'verify'], env)).stderr).toMatch(/Start the server once/);

  await migrate(DATABASE_URL);
  expect(await texts()).toEqual(before);
  const { status, stdout } = await runVaka(['audit', 'verify'], env);
  expect([status, stdout]).toEqual([
    1,
    expect.stringContaining(`"recordId":"${hidden}","reason":"The record is no longer listed`),
  ]);
});

describeWith(initdb, 'the restore test needs PostgreSQL’s own initdb, pg_ctl, pg_dump and pg_restore.')(
  'on the system’s PostgreSQL',
  () => {
    test('a dump and restore keeps every record, and the chain valid', async () => {
      const { url, port, run, dump, sql } = await startPrimary();
      const restored = `postgres://vaka@127.0.0.1:${port}/restored`;

      const site = await startSite({ DATABASE_URL: url, PUBLIC_URL });
      const expected = await fill(site);
      await run('pg_dump', '--format=custom', '--file=vaka.dump', url);

      // KEEP_FIXTURE=0.2.0 keeps this database for later releases to open.
      if (process.env.KEEP_FIXTURE) {
        const file = (name) => join(fixtures, process.env.KEEP_FIXTURE, name);
        mkdirSync(file('.'), { recursive: true });
        writeFileSync(file('database.sql.gz'), gzipSync(await dump()), { flag: 'wx' });
        writeFileSync(file('expected.json.gz'), gzipSync(JSON.stringify(expected)));
        cpSync(join(site.env.DATA_DIR, 'keys', 'audit.pem'), file('test-audit-key.pem'));
      }

      await sql('CREATE DATABASE restored');
      await run('pg_restore', '--exit-on-error', `--dbname=${restored}`, 'vaka.dump');
      await site.restart({ DATABASE_URL: restored });
      await expectOpened(site, expected);
      await expect(runSql(restored, 'DELETE FROM audit_record')).rejects.toThrow('append-only');
    });

    if (process.env.KEEP_FIXTURE)
      test(
        'a whole hospital is kept for later releases',
        () => keepHospital(process.env.KEEP_FIXTURE),
        300_000,
      );
  },
);
