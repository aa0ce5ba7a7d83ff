// The yardstick: a plain node:http server that makes one durable insert a request.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import pg from 'pg';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 10 });
await pool.query('CREATE TABLE IF NOT EXISTS baseline (id bigserial PRIMARY KEY, body text NOT NULL)');

const server = createServer(async (request, response) => {
  const { rows } = await pool.query('INSERT INTO baseline (body) VALUES ($1) RETURNING id', [
    await text(request),
  ]);
  response.setHeader('content-type', 'application/json');
  response.end(JSON.stringify(rows[0]));
});
server.listen(0, '127.0.0.1', () =>
  console.log(`Baseline is listening on http://127.0.0.1:${server.address().port}`),
);
