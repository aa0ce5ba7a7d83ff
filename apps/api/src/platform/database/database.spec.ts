// What an ordinary TypeORM transaction would silently lose.
import { inspect } from 'node:util';
import { createDatabase, runSql } from '../../../../../test/support/database.js';
import { atEnd } from '../../../../../test/support/server.js';
import { connect, poolOptions } from './connect.js';
import { Database } from './database.js';

const url = await createDatabase();
await runSql(
  url,
  `CREATE TABLE tally (n int PRIMARY KEY);
   ALTER DATABASE ${new URL(url).pathname.slice(1)} SET default_transaction_isolation = serializable`,
);
const dataSource = await connect(
  poolOptions(`${url}?options=-c%20work_mem%3D9MB`, { env: { DATABASE_POOL_SIZE: 4 } }),
);
atEnd(() => dataSource.destroy());
const database = new Database(dataSource);

const add = (sql, n) => sql.query('INSERT INTO tally VALUES ($1)', [n]);
const stored = async (sql = database) =>
  (await sql.query('SELECT n FROM tally ORDER BY n')).map(({ n }) => n);
beforeEach(() => database.query('TRUNCATE tally'));

/** A promise, and the function that settles it. */
function signal() {
  let give;
  return [new Promise((resolve) => (give = resolve)), give];
}

test('the loser of a deadlock is run again, and is stored once', async () => {
  const signals = [signal(), signal()];
  let runs = 0;
  const crossing = (own, other) =>
    database.transaction(async (transaction) => {
      runs++;
      await add(transaction, own);
      await transaction.lock([`name ${own}`]);
      signals[own][1]();
      await signals[other][0];
      await transaction.lock([`name ${other}`]);
    });
  await Promise.all([crossing(0, 1), crossing(1, 0)]);
  expect([runs, await stored()]).toEqual([3, [0, 1]]);
});

test('a connection that is lost gives 503, and the next request gets another', async () => {
  const lost = database.transaction((transaction) =>
    transaction.query('SELECT pg_terminate_backend(pg_backend_pid())'),
  );
  await expect(lost).rejects.toMatchObject({ status: 503 });
  expect(await stored()).toEqual([]);
});

test('what follows a commit runs after it, and never after a rollback', async () => {
  const seen = [];
  const work = (n, mustFail) => async (transaction) => {
    transaction.afterCommit(() => seen.push(stored()));
    await add(transaction, n);
    if (mustFail) throw new Error('refused');
  };
  await expect(database.transaction(work(1, true))).rejects.toThrow('refused');
  await database.transaction(work(2, false));
  expect(await Promise.all(seen)).toEqual([[2]]);
});

test('a read that follows a lock sees what the last holder committed, whatever the database’s default', async () => {
  const countAndAdd = () =>
    database.transaction(async (transaction) => {
      await transaction.lock(['tally']);
      await add(transaction, (await stored(transaction)).length);
    });
  await Promise.all([countAndAdd(), countAndAdd(), countAndAdd()]);
  expect(await stored()).toEqual([0, 1, 2]);
});

test('the reads of a snapshot agree, though someone writes in between', async () => {
  const reads = await database.snapshot(async (snapshot) => {
    const first = await stored(snapshot);
    await add(database, 1);
    return [first, await stored(snapshot)];
  });
  expect([reads, await stored()]).toEqual([[[], []], [1]]);
});

test('an UPDATE gives its rows, as a SELECT does', async () => {
  await add(database, 1);
  expect(await database.query('UPDATE tally SET n = $1 RETURNING n', [2])).toEqual([{ n: 2 }]);
});

test('work that catches a failed statement is not told that it has committed', async () => {
  let hasFollowedUp = false;
  const careless = database.transaction(async (transaction) => {
    transaction.afterCommit(() => (hasFollowedUp = true));
    await add(transaction, 1);
    await transaction.manager.query('SELECT 1 / 0').catch(() => undefined);
  });
  await expect(careless).rejects.toThrow('cannot commit');
  expect([hasFollowedUp, await stored()]).toEqual([false, []]);
});

test('of statements that fail together, the first gives the cause', async () => {
  const together = database.transaction((transaction) =>
    Promise.all([transaction.query('SELECT 1 / 0').finally(() => stored()), add(transaction, 1)]),
  );
  await expect(together).rejects.toMatchObject({ code: '22012' });
});

test('a task that runs beside one that throws stores nothing after the rollback', async () => {
  let straggler;
  const refused = database.transaction((transaction) => {
    straggler = add(transaction, 1).then(() => add(transaction, 2));
    return Promise.all([straggler, Promise.reject(new Error('refused'))]);
  });
  await expect(refused).rejects.toThrow('refused');
  await expect(straggler).rejects.toThrow();
  expect(await stored()).toEqual([]);
});

test('the error of a failed statement holds none of its parameters', async () => {
  const error = await database.query('SELECT length($1) / 0', ['Tolvan Testsson']).catch((thrown) => thrown);
  expect(error.code).toBe('22012');
  expect(inspect(error, { depth: 9 })).not.toContain('Testsson');
});

test('a statement with parameters is prepared once on its connection', async () => {
  const prepared = await database.withConnection(async (connection) => {
    for (const n of [1, 2]) await connection.query('SELECT $1::int AS twice', [n]);
    return connection.query(
      `SELECT generic_plans + custom_plans AS runs FROM pg_prepared_statements WHERE statement LIKE '%twice'`,
    );
  });
  expect(prepared).toEqual([{ runs: '2' }]);
});

test('options in DATABASE_URL are added to Vaka’s own', async () => {
  expect(
    await database.query(
      `SELECT current_setting('work_mem') AS memory, current_setting('statement_timeout') AS timeout`,
    ),
  ).toEqual([{ memory: '9MB', timeout: '15s' }]);
});
