import { verify as verifySignature } from 'node:crypto';
import { generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { patientOf, testNumbers, wardOf } from '../support/fhir.js';
import { runVaka, scratchDir } from '../support/server.js';
import { startSite } from '../support/site.js';
import { calculate, normalLite } from '../support/vital-signs.js';
import { admit, assess, high } from '../support/wards.js';

const site = await startSite();
const verify = async (auditor) => (await auditor.get('/api/v1/audit/verify')).body;
const checkpoint = async (auditor) => (await auditor.get('/api/v1/audit/checkpoint')).body;

/** Three seals, each ending with the record of its checkpoint. */
async function sealedLog() {
  const provider = site.newProvider();
  const checkpoints = [];
  for (let seal = 0; seal < 3; seal++) {
    await Promise.all([1, 2, 3].map(() => calculate(provider.nurse, normalLite, { patientRef: 'p' })));
    checkpoints.push(await checkpoint(provider.auditor));
  }
  const rows = await site.sql('SELECT id FROM audit_record WHERE care_provider = $1 ORDER BY id', [
    provider.id,
  ]);
  // As a superuser would, past the triggers.
  const tamper = (sql) =>
    site.sql(
      `SET session_replication_role = replica; ${sql.replaceAll('$ours', `care_provider = '${provider.id}'`)}`,
    );
  return { ...provider, checkpoints, ids: rows.map(({ id }) => id), tamper };
}

test('an untouched log is whole, also against each earlier checkpoint', async () => {
  const { auditor, checkpoints } = await sealedLog();
  expect(await verify(auditor)).toEqual({ valid: true, checked: 13, firstBroken: null });
  for (const saved of checkpoints)
    expect((await auditor.post('/api/v1/audit/verify', saved)).body.valid).toBe(true);
});

test('the database refuses to change the log, also through one of its partitions', async () => {
  const tables = await site.sql(
    `SELECT relname FROM pg_class WHERE relkind IN ('r', 'p') AND relname ~ '^audit_' AND relname NOT IN ('audit_unsealed', 'audit_key')`,
  );
  const month = new Date().toISOString().slice(0, 7).replace('-', '_');
  const names = tables.map(({ relname }) => relname);
  expect(names).toEqual(
    expect.arrayContaining([
      'audit_record',
      `audit_record_${month}`,
      `audit_patient_list_${month}`,
      'audit_user',
      'audit_block',
      'audit_archive',
    ]),
  );
  for (const table of names)
    for (const sql of [
      `UPDATE ${table} SET care_provider = 'x'`,
      `DELETE FROM ${table}`,
      `TRUNCATE ${table}`,
    ])
      await expect(site.sql(sql)).rejects.toThrow(/append-only/);
});

test.each([
  ['edited', `UPDATE audit_record SET content = replace(content, '"score":0', '"score":1') WHERE id = '$id'`],
  ['given to another user', `UPDATE audit_record SET user_id = gen_random_uuid() WHERE id = '$id'`],
  ['moved to another provider', `UPDATE audit_record SET care_provider = 'other' WHERE id = '$id'`],
  ['removed', `DELETE FROM audit_record WHERE id = '$id'`],
  ['hidden from its patient', `UPDATE audit_record SET patient = NULL WHERE id = '$id'`],
])('a record that was %s is named', async (_, sql) => {
  const { auditor, ids, tamper } = await sealedLog();
  await tamper(sql.replace('$id', ids[5]));
  expect(await verify(auditor)).toMatchObject({ valid: false, firstBroken: { recordId: ids[5] } });
});

describe('records that show several patients', () => {
  async function readBoards() {
    const provider = site.newProvider();
    const { ward, bed } = await wardOf(provider);
    const admitted = (n) => admit(provider.nurse, bed, patientOf(testNumbers[n]));
    const read = () => provider.nurse.get(`/api/v1/wards/${ward.id}/board`);
    const patients = [await admitted(0), await admitted(1)];
    await read();
    await assess(provider.nurse, patients[1], high);
    await read();
    patients.push(await admitted(2));
    await read();
    const boardsOf = async ({ id }, query = '') =>
      (await provider.auditor.get(`/api/v1/audit/events?action=search&patient=${id}${query}`)).body;
    return { ...provider, patients, boardsOf };
  }

  test('share one stored list, and are found under each of their patients', async () => {
    const { id, patients, boardsOf, nurse } = await readBoards();
    const ids = patients.map((patient) => patient.id).sort();
    const found = await Promise.all(patients.map((patient) => boardsOf(patient)));
    expect(found.map(({ items }) => items.length)).toEqual([3, 3, 1]);
    expect(found[0].items.map((record) => record.patients)).toEqual([ids, ids.slice(0, 2), ids.slice(0, 2)]);
    expect(await site.sql('SELECT FROM audit_patient_list WHERE care_provider = $1', [id])).toHaveLength(2);

    const first = await boardsOf(patients[0], `&limit=2&actor=${nurse.claims.sub}`);
    const rest = await boardsOf(patients[0], `&cursor=${first.nextCursor}`);
    expect([...first.items, ...rest.items]).toEqual(found[0].items);
  });

  test.each([
    'UPDATE audit_patient_list SET patients = patients[2:]',
    'UPDATE audit_patient_list SET ids_below = id',
    `UPDATE audit_patient_list SET care_provider = 'other'`,
    'DELETE FROM audit_patient_list',
    `UPDATE audit_user SET actor = 'other'`,
    `UPDATE audit_user SET care_provider = 'other'`,
  ])('do not verify after %s', async (statement) => {
    const { id, auditor } = await readBoards();
    await site.sql(`SET session_replication_role = replica; ${statement} WHERE care_provider = '${id}'`);
    expect((await verify(auditor)).valid).toBe(false);
  });
});

test.each([false, true])('an inserted record is named, queued for sealing: %s', async (isQueued) => {
  const { auditor, ids, tamper, id } = await sealedLog();
  const forged = `${ids[5].slice(0, -12)}${'0'.repeat(12)}`;
  await tamper(`
    INSERT INTO audit_record SELECT '${forged}', user_id, patient_list_id, care_provider, care_unit, action, outcome,
      patient, mac, content FROM audit_record WHERE id = '${ids[5]}';
    INSERT INTO audit_unsealed SELECT id, '${id}', mac FROM audit_record WHERE id = '${forged}' AND ${isQueued}`);
  expect(await verify(auditor)).toMatchObject({ valid: false, firstBroken: { recordId: forged } });
});

test.each([
  [
    'records are reordered',
    `UPDATE audit_block SET record_ids = ARRAY(SELECT unnest(record_ids) ORDER BY 1 DESC) WHERE $ours`,
  ],
  [
    'a whole seal is removed with its records',
    `WITH gone AS (DELETE FROM audit_block WHERE $ours AND sequence = 8 RETURNING record_ids)
     DELETE FROM audit_record WHERE id IN (SELECT unnest(record_ids) FROM gone)`,
  ],
  ['the last seal is removed', `DELETE FROM audit_block WHERE $ours AND sequence = 12`],
  ['a seal is backdated', `UPDATE audit_block SET sealed_at = '2020-01-01' WHERE $ours AND sequence = 8`],
])('the log is broken when %s', async (_, sql) => {
  const { auditor, tamper } = await sealedLog();
  await tamper(sql);
  expect((await verify(auditor)).valid).toBe(false);
});

test('a removed tail is found against a saved checkpoint, and only so', async () => {
  const { auditor, checkpoints, ids, tamper, id } = await sealedLog();
  await tamper(
    `DELETE FROM audit_block WHERE $ours AND sequence > 8; DELETE FROM audit_record WHERE $ours AND id > '${ids[7]}'`,
  );

  expect((await verify(auditor)).valid).toBe(true);
  expect((await auditor.post('/api/v1/audit/verify', checkpoints[2])).body).toMatchObject({
    valid: false,
    firstBroken: { reason: expect.stringContaining('removed from its end') },
  });

  const file = join(scratchDir(), 'checkpoint.json');
  writeFileSync(file, JSON.stringify(checkpoints[2]));
  expect((await runVaka(['audit', 'verify', '--provider', id], site.env)).status).toBe(0);
  const { status, stdout } = await runVaka(
    ['audit', 'verify', '--provider', id, '--checkpoint', file],
    site.env,
  );
  expect([status, JSON.parse(stdout).valid]).toEqual([1, false]);
});

test('a checkpoint can be checked without Vaka, and an altered or foreign one is refused', async () => {
  const { auditor } = site.newProvider();
  const saved = await checkpoint(auditor);
  const statement = JSON.stringify([
    'vaka audit chain v1',
    saved.careProvider,
    saved.sequence,
    saved.hash,
    saved.sealedAt,
  ]);
  expect(
    verifySignature(null, Buffer.from(statement), saved.publicKey, Buffer.from(saved.signature, 'base64url')),
  ).toBe(true);

  expect((await auditor.post('/api/v1/audit/verify', { ...saved, sequence: 2 })).status).toBe(422);
  expect((await site.newProvider().auditor.post('/api/v1/audit/verify', saved)).status).toBe(422);
});

test('a server without the audit key does not start, and a new key may be put before the old', async () => {
  const { auditor, nurse } = await sealedLog();
  const refused = await runVaka(['serve'], { ...site.env, DATA_DIR: scratchDir() });
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('Set AUDIT_KEY_FILE') });

  const file = join(site.env.DATA_DIR, 'keys', 'audit.pem');
  const newKey = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
  writeFileSync(file, newKey + readFileSync(file, 'utf8'));
  await site.restart();
  await calculate(nurse);
  expect(await verify(auditor)).toEqual({ valid: true, checked: 14, firstBroken: null });
});
