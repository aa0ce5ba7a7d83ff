import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { atEnd } from './server.js';

export async function runSql(url, text, values) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    const result = await client.query(text, values);
    return [result].flat().at(-1).rows;
  } finally {
    await client.end();
  }
}

/** An empty database on the run's PostgreSQL. Gives its URL. */
export async function createDatabase() {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await runSql(process.env.TEST_DATABASE_URL, `CREATE DATABASE ${name} ENCODING 'UTF8' TEMPLATE template0`);
  atEnd(() => runSql(process.env.TEST_DATABASE_URL, `DROP DATABASE ${name} WITH (FORCE)`));
  return Object.assign(new URL(process.env.TEST_DATABASE_URL), { pathname: name }).href;
}
