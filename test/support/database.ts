import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import pg from 'pg';
import { runSql } from './run-sql.js';
import { atEnd } from './server.js';

export { runSql };

/** An empty database on the run's PostgreSQL. Gives its URL. */
export async function createDatabase() {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await runSql(process.env.TEST_DATABASE_URL, `CREATE DATABASE ${name} ENCODING 'UTF8' TEMPLATE template0`);
  atEnd(() => runSql(process.env.TEST_DATABASE_URL, `DROP DATABASE ${name} WITH (FORCE)`));
  return Object.assign(new URL(process.env.TEST_DATABASE_URL), { pathname: name }).href;
}

/** Runs a zipped dump, without the lines that start with a backslash, which are for psql. */
export const loadDump = (url, dump) =>
  runSql(url, gunzipSync(readFileSync(dump)).toString().replace(/^\\.*/gm, ''));

/** A database that holds this zipped dump. Gives its URL. */
export async function databaseFrom(dump) {
  const url = await createDatabase();
  await loadDump(url, dump);
  return url;
}

/** The embedded PostgreSQL that runs in a DATA_DIR. */
export function postgresOf(dataDir) {
  const read = (name) => readFileSync(join(dataDir, 'postgres', name), 'utf8');
  const [pid, , , port] = read('postmaster.pid').split('\n').map(Number);
  return { pid, port, url: `postgres://vaka:${read('vaka-password')}@127.0.0.1:${port}/postgres` };
}

/** Holds the locks that a statement takes, until the function that it gives is called. */
async function hold(url, statement) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query(`BEGIN; ${statement}`);
  return () => client.end();
}

/** Keeps every request waiting at its audit record. */
export const holdAuditLog = (url) => hold(url, 'LOCK audit_record');

/** Holds a patient as a slow write to their record does. */
export const holdPatient = (url, { id }) =>
  hold(url, `SELECT pg_advisory_xact_lock(hashtextextended('resource ${id}', 0))`);
