import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
// The built files, since only tsc compiles the decorators. They let a test write a log that is years old.
import { ArchiveCheck } from '../../dist/apps/api/src/audit/archive/archive-check.js';
import { nothingArchived } from '../../dist/apps/api/src/audit/archive/receipts.js';
import { AuditLog } from '../../dist/apps/api/src/audit/audit-log.js';
import { AuditKeys } from '../../dist/apps/api/src/audit/chain/audit-keys.js';
import { Sealer } from '../../dist/apps/api/src/audit/chain/sealer.js';
import { Verifier } from '../../dist/apps/api/src/audit/chain/verifier.js';
import { archiveOffline } from '../../dist/apps/api/src/audit/offline.js';
import { entities } from '../../dist/apps/api/src/entities.js';
import { Clock } from '../../dist/apps/api/src/platform/clock.js';
import { connect, migrate, poolOptions } from '../../dist/apps/api/src/platform/database/connect.js';
import { Database } from '../../dist/apps/api/src/platform/database/database.js';
import { firstIdAt, newId } from '../../dist/apps/api/src/platform/ids.js';
import { Jobs } from '../../dist/apps/api/src/platform/jobs.js';
import { Settings } from '../../dist/apps/api/src/platform/settings.js';
import { createDatabase, runSql } from '../support/database.js';
import { atEnd, runVaka, scratchDir } from '../support/server.js';

const env = { DATABASE_URL: await createDatabase(), DATA_DIR: scratchDir() };
const settings = new Settings(env);
await migrate(env.DATABASE_URL);
const dataSource = await connect({ ...poolOptions(env.DATABASE_URL, settings), entities });
atEnd(() => dataSource.destroy());
const database = new Database(dataSource);
const keys = await AuditKeys.forWriting(settings.auditKeyFile, database);
const log = new AuditLog(database, keys, { isNew: () => false });
const sealer = new Sealer(database, keys, new Clock(), new Jobs(), { gauge() {} });
const verifier = new Verifier(database, keys);

const sql = (text, values) => runSql(env.DATABASE_URL, text, values);
const tamper = (text) => sql(`SET session_replication_role = replica; ${text}`);
const now = new Date();
const monthsAgo = (months) => new Date(Date.UTC(now.getUTCFullYear(), now.getUTCMonth() - months, 1));
const nameOf = (months) => monthsAgo(months).toISOString().slice(0, 7);
const whole = (checked) => ({ valid: true, checked, firstBroken: null });
let providers = 0;

/** Each inner list is one seal, and says how many months old its records are. */
async function logOf(seals) {
  const careProvider = `SE0000000000-${++providers}`;
  const user = { subject: 'nurse', name: 'Åsa "Test"', role: 'clinician', careProvider, requestId: newId() };
  const [ids, checkpoints] = [[], []];
  for (const ages of seals) {
    for (const months of ages) {
      await database.query('SELECT add_audit_month($1)', [monthsAgo(months)]);
      ids.push(firstIdAt(monthsAgo(months).getTime() + ids.length).slice(0, 14) + newId().slice(14));
      const patients = ['a', 'b'].slice(0, ids.length % 3);
      await log.record(user, { id: ids.at(-1), action: 'search', resource: 'Patient', patients });
    }
    await sealer.sealAll();
    const [head] = await database.query(
      `SELECT care_provider AS "careProvider", sequence::int, hash, sealed_at AS "sealedAt", key_id AS "keyId", signature
       FROM audit_block b WHERE care_provider = $1 ORDER BY b.sequence DESC LIMIT 1`,
      [careProvider],
    );
    checkpoints.push({ ...head, sealedAt: head.sealedAt.toISOString() });
  }
  return { careProvider, ids, checkpoints };
}

async function archive(folder = scratchDir(), keepYears = 5) {
  const parts = [];
  for await (const part of archiveOffline(settings, { folder, keepYears })) parts.push(part);
  return { folder, parts };
}

const idsLeft = async (careProvider) =>
  (
    await sql(`SELECT id FROM audit_record WHERE care_provider = $1 AND action = 'search' ORDER BY id`, [
      careProvider,
    ])
  ).map(({ id }) => id);
const linesIn = (path) =>
  gunzipSync(readFileSync(path))
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const printed = ({ stdout }) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('the command moves only months past five years, and both sides verify against an old checkpoint', async () => {
  const { careProvider, ids, checkpoints } = await logOf([[62, 62], [62, 61], [61, 60], [0]]);
  const folder = join(scratchDir(), 'archive');

  const tooSoon = await runVaka(['audit', 'archive', folder, '--keep-years', '4'], env);
  expect(tooSoon).toMatchObject({ status: 2, stderr: expect.stringContaining('at least 5') });
  const months = [
    { month: nameOf(62), careProvider, records: 3 },
    { month: nameOf(61), careProvider, records: 2 },
  ];
  expect(printed(await runVaka(['audit', 'archive', folder, '--dry-run'], env))).toEqual(months);
  expect(await idsLeft(careProvider)).toEqual(ids);

  const moved = printed(await runVaka(['audit', 'archive', folder], env));
  expect(moved).toMatchObject(months);
  expect(await idsLeft(careProvider)).toEqual(ids.slice(5));
  expect(await sql('SELECT sequence::int FROM audit_block ORDER BY 1')).toEqual([
    { sequence: 6 },
    { sequence: 7 },
  ]);
  await expect(sql('DELETE FROM audit_block')).rejects.toThrow('append-only');
  expect((await archive(folder)).parts).toEqual([]);

  const path = join(folder, moved[0].file);
  expect(createHash('sha256').update(readFileSync(path)).digest('hex')).toBe(moved[0].sha256);
  expect(JSON.parse(linesIn(path)[1].text)).toMatchObject({
    id: ids[1],
    actorName: 'Åsa "Test"',
    patients: ['a', 'b'],
  });
  expect(await sql(`SELECT FROM audit_record WHERE action = 'audit-archive'`)).toHaveLength(2);

  expect(await verifier.verify(careProvider, checkpoints[1])).toEqual(whole(4));
  await expect(verifier.verify(careProvider, checkpoints[0])).rejects.toMatchObject({
    status: 422,
    faults: [{ message: expect.stringContaining('has been archived') }],
  });
  const saved = join(scratchDir(), 'checkpoint.json');
  writeFileSync(saved, JSON.stringify(checkpoints[0]));
  const verified = await runVaka(['audit', 'verify', '--archive', folder, '--checkpoint', saved], env);
  expect([verified.status, printed(verified)]).toEqual([0, [{ careProvider, ...whole(9) }]]);
});

test('records may be sealed in any order, also by a wrong clock, and archived in two steps', async () => {
  const seals = fc.array(fc.array(fc.constantFrom(74, 73, 62, 61, 0, -30), { minLength: 1, maxLength: 4 }), {
    minLength: 1,
    maxLength: 5,
  });
  const logs = [];
  for (const ages of fc.sample(seals, { seed: 1, numRuns: 12 }))
    logs.push({ ages: ages.flat(), ...(await logOf(ages)) });

  const folder = scratchDir();
  for (const years of [6, 5]) {
    await archive(folder, years);
    await sealer.sealAll();
    for (const { careProvider, ages, checkpoints } of logs) {
      const archived = ages.filter((months) => months > years * 12);
      expect(await idsLeft(careProvider)).toHaveLength(ages.length - archived.length);
      for (const saved of [checkpoints[0], checkpoints.at(-1)])
        expect(await verifier.verify(careProvider, saved, folder)).toEqual(
          whole(ages.length + new Set(archived).size),
        );
    }
  }
});

test('a record that leaves before it is sealed verifies, before its seal and after', async () => {
  const { careProvider, ids } = await logOf([[61]]);
  const user = { subject: 'nurse', role: 'clinician', careProvider, requestId: newId() };
  const id = firstIdAt(monthsAgo(61).getTime() + 1000).slice(0, 14) + newId().slice(14);
  await log.record(user, { id, action: 'search', resource: 'Patient' });
  const { folder } = await archive();
  expect([ids.length, await idsLeft(careProvider)]).toEqual([1, []]);
  expect(await verifier.verify(careProvider, undefined, folder)).toEqual(whole(3));
  await sealer.sealAll();
  expect(await verifier.verify(careProvider, undefined, folder)).toEqual(whole(3));
});

test('a user that may not create tables can still add a month', async () => {
  const role = `writer_${newId().slice(-12)}`;
  await sql(`CREATE ROLE ${role}; SET ROLE ${role}; SELECT add_audit_month('2090-01-15')`);
  await sql(`DROP ROLE ${role}`);
  await expect(sql('TRUNCATE audit_record_2090_01')).rejects.toThrow('append-only');
});

test('a change on either side of the boundary is found', async () => {
  // The third record stays though its seal leaves, and the fourth leaves though its seal stays.
  const seals = [[61, 61], [0], [61, 0], [0]];
  const [kept, receiptLost, receiptForged, filed] = [
    await logOf(seals),
    await logOf(seals),
    await logOf(seals),
    await logOf(seals),
  ];
  const { folder, parts } = await archive();
  const brokenIn = async ({ careProvider }, archiveFolder) =>
    (await verifier.verify(careProvider, undefined, archiveFolder)).firstBroken;

  await tamper(`DELETE FROM audit_record WHERE id = '${kept.ids[2]}'`);
  expect(await brokenIn(kept)).toEqual({ recordId: kept.ids[2], reason: 'The record was removed.' });
  await tamper(`DELETE FROM audit_archive WHERE care_provider = '${receiptLost.careProvider}'`);
  expect(await brokenIn(receiptLost)).not.toBeNull();
  await tamper(
    `UPDATE audit_archive SET content = replace(content, '"month"', '"Month"') WHERE care_provider = '${receiptForged.careProvider}'`,
  );
  expect(await brokenIn(receiptForged)).not.toBeNull();

  const { file } = parts.find(({ careProvider }) => careProvider === filed.careProvider);
  const copy = scratchDir();
  cpSync(folder, copy, { recursive: true });
  expect(await brokenIn(filed, copy)).toBeNull();
  const [first, ...rest] = linesIn(join(copy, file));
  const forged = { ...first, text: first.text.replace('nurse', 'other') };
  const write = (lines) =>
    writeFileSync(join(copy, file), gzipSync(lines.map((line) => JSON.stringify(line)).join('\n')));
  write([forged, ...rest]);
  expect((await brokenIn(filed, copy)).reason).toMatch(/was changed/);
  // Someone with the key could sign the file anew, but the record would still not fit its seal.
  write([{ ...forged, mac: keys.current.mac(forged.text).toString('hex') }, ...rest]);
  expect(await new ArchiveCheck(keys, nothingArchived).read(join(copy, file))).toMatchObject({
    recordId: filed.ids[0],
  });
  rmSync(join(copy, file));
  expect((await brokenIn(filed, copy)).reason).toMatch(/is missing/);
});

test('a month stays while a long read holds the log, and leaves when that has ended', async () => {
  const { careProvider, ids } = await logOf([[61], [0]]);
  const folder = scratchDir();
  await dataSource.transaction(async (reader) => {
    await reader.query('SELECT FROM audit_record LIMIT 1');
    await expect(archive(folder)).rejects.toThrow('Run the command again');
  });
  expect(await idsLeft(careProvider)).toEqual(ids);
  expect(await verifier.verify(careProvider)).toEqual(whole(2));
  await archive(folder);
  expect(await verifier.verify(careProvider, undefined, folder)).toEqual(whole(3));
});

test('a month with an edited record is not moved', async () => {
  const { careProvider, ids } = await logOf([[61, 61], [0]]);
  await tamper(`UPDATE audit_record SET outcome = 'denied' WHERE id = '${ids[1]}'`);
  const folder = scratchDir();
  const result = await runVaka(['audit', 'archive', folder], env);
  expect([result.status, printed(result)]).toMatchObject([
    1,
    [{ careProvider, firstBroken: { recordId: ids[1] } }],
  ]);
  expect([await idsLeft(careProvider), readdirSync(folder)]).toEqual([ids, []]);
});
