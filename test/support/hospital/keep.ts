import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { loadDump } from '../database.js';
import { startPrimary } from '../postgres-servers.js';
import { eventually } from '../server.js';
import { startSite } from '../site.js';
import { fillHospital } from './fill.js';
import { fixture, hospitalSettings } from './settings.js';

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

/** Asks for all that is stored. Gives each reply whole, with the name of the user who asked. */
async function repliesOf(site, { users, wards, people }, keptAt) {
  const replies = [];
  async function ask(user, path) {
    const { status, headers, body } = await users[user].get(path);
    replies.push({ user, path, status, etag: headers.get('etag'), body });
    return body;
  }
  const staffOf = (careProvider, role) =>
    Object.keys(users).filter((name) => {
      const { roles, healthCareProviderHsaId } = users[name].claims;
      return roles.includes(role) && healthCareProviderHsaId === careProvider && name !== 'opener';
    });

  const resources = await site.sql(
    'SELECT id, type, version, care_provider, care_unit FROM resource ORDER BY id',
  );
  for (const { id, type, version, care_provider, care_unit } of resources) {
    const nurses = staffOf(care_provider, 'clinician');
    // No block hides a resource from the unit that recorded it.
    const nurse = nurses.find((name) => users[name].claims.healthCareUnitHsaId === care_unit) ?? nurses[0];
    await ask(nurse, `/fhir/${type}/${id}`);
    if (version > 1) await ask(nurse, `/fhir/${type}/${id}/_history`);
    if (type !== 'Patient') continue;

    const [calculations, escalations] = [new Set(), new Set()];
    for (const reader of nurses) {
      const ofPatient = (part) => ask(reader, `/api/v1/patients/${id}/${part}`);
      await ofPatient('monitoring-plan');
      for (const { calculationId } of (await ofPatient('assessments')).items) calculations.add(calculationId);
      for (const escalation of (await ofPatient('escalations?from=2020-01-01')).items)
        escalations.add(escalation.id);
    }
    for (const escalation of escalations)
      for (const reader of nurses) await ask(reader, `/api/v1/escalations/${escalation}`);
    for (const calculation of [...calculations].filter(Boolean))
      await ask(staffOf(care_provider, 'auditor')[0], `/api/v1/audit/calculations/${calculation}`);
  }

  for (const [user, { claims }] of Object.entries(users)) {
    for (const { id } of Object.values(wards))
      for (const part of ['board', 'handover', 'beds']) await ask(user, `/api/v1/wards/${id}/${part}`);
    if (claims.roles.includes('clinician'))
      for (const list of ['wards', 'escalations']) await ask(user, `/api/v1/${list}`);
  }
  for (const { path, patient } of [
    people.Blocked,
    people.BlockedPeriod,
    people.BlockLifted,
    people.BlockOpened,
  ]) {
    for (const user of ['officer', 'surgicalNurse', 'patient']) await ask(user, `${path}/blocks`);
    for (const user of ['medicalNurse', 'surgicalNurse', 'opener', 'integration', 'patient'])
      await ask(user, `/fhir/Observation?patient=${patient.id}&date=ge2000&date=le2100`);
    await ask('auditor', `/api/v1/audit/events?patient=${patient.id}&to=${keptAt}`);
  }
  await ask('integration', '/fhir/Patient?duplicate=true');
  await ask('medicalNurse', `${people.Monitored.path}/readings`);
  return replies;
}

/** Fills a hospital with this build, and keeps its database and its replies for later releases to open. */
export async function keepHospital(release) {
  const postgres = await startPrimary();
  // Only 0.1.0 let two patients have one identity number.
  await loadDump(postgres.url, fixture('0.1.0', 'database.sql.gz'));
  await postgres.sql(readFileSync(fixture('0.1.0', 'people.sql'), 'utf8'));

  const { env, homePager } = await hospitalSettings();
  homePager.answer = 503;
  const site = await startSite({ ...env, DATABASE_URL: postgres.url });
  const hospital = await fillHospital(site);
  const { users, wards, people } = hospital;
  // A clinician's first request adds them to the directory.
  for (const user of Object.values(users)) await user.get('/api/v1/wards');
  await eventually(async () =>
    expect(await site.sql(`SELECT DISTINCT channel FROM alert WHERE status = 'pending'`)).toEqual([
      { channel: 'homePager' },
    ]),
  );

  const checkpoints = {};
  for (const auditor of ['auditor', 'homesAuditor', 'exampleAuditor'])
    checkpoints[auditor] = (await users[auditor].get('/api/v1/audit/checkpoint')).body;
  const keptAt = new Date().toISOString();
  // The dump comes first, so that it does not grow by an audit record for each reply.
  const dump = await postgres.dump();
  const kept = {
    keptAt,
    checkpoints,
    users: mapValues(users, ({ claims }) => claims),
    wards: mapValues(wards, ({ id }) => ({ id })),
    patients: mapValues(people, ({ patient, stay, bed }) => ({
      id: patient.id,
      stayId: stay?.id,
      firstBedId: bed?.id,
    })),
    replies: await repliesOf(site, hospital, keptAt),
  };
  mkdirSync(fixture(release, '.'), { recursive: true });
  writeFileSync(fixture(release, 'hospital.sql.gz'), gzipSync(dump), { flag: 'wx' });
  writeFileSync(fixture(release, 'hospital.json.gz'), gzipSync(JSON.stringify(kept)));
}
