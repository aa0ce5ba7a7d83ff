// Plain JavaScript, because Jest's own process uses it too.
import pg from 'pg';

/** Gives the rows of the last statement. Each call has a connection of its own, so no setting outlasts it. */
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
