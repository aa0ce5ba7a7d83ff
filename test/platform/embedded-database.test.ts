import { once } from 'node:events';
import * as fs from 'node:fs';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { accountFor } from '#api/platform/database/embedded/account.js';
import { findBinaries } from '#api/platform/database/embedded/binaries.js';
import { postgresOf, runSql } from '../support/database.js';
import { atEnd, eventually, runVaka, scratchDir, serve, vakaBin } from '../support/server.js';

const asRoot = process.getuid() === 0 ? describe : describe.skip;
const modeOf = (path) => fs.statSync(path).mode & 0o777;
const isReady = (server) =>
  eventually(async () => expect((await fetch(`${server.url}/health/ready`)).status).toBe(200));

describe('one DATA_DIR through its life', () => {
  const DATA_DIR = scratchDir();
  const pidFile = join(DATA_DIR, 'postgres', 'postmaster.pid');
  const postgres = () => postgresOf(DATA_DIR);
  const sql = (text, values) => runSql(postgres().url, text, values);
  const expectDataKept = async () => expect(await sql('SELECT bed FROM kept')).toEqual([{ bed: 'Säng 4' }]);
  let server;

  test('two servers that start at once share one database, and the first to stop leaves it running', async () => {
    const [first, second] = await Promise.all([serve({ DATA_DIR }), serve({ DATA_DIR })]);
    server = second;
    const { pid } = postgres();
    await sql(`CREATE TABLE kept AS SELECT 'Säng 4' AS bed`);

    expect((await first.stop()).status).toBe(0);
    await isReady(server);
    expect(postgres().pid).toBe(pid);
  });

  test('it listens on 127.0.0.1 only, and commits durably', async () => {
    const [settings] = await sql('SELECT json_object_agg(name, setting) AS all FROM pg_settings');
    expect(settings.all).toMatchObject({
      listen_addresses: '127.0.0.1',
      unix_socket_directories: '',
      server_encoding: 'UTF8',
      fsync: 'on',
      synchronous_commit: 'on',
    });
    await expect(once(connect(postgres().port, '::1'), 'connect')).rejects.toHaveProperty('code');
  });

  test('it takes only its own password, which only its owner can read', async () => {
    const wrong = Object.assign(new URL(postgres().url), { password: 'password' }).href;
    await expect(runSql(wrong, 'SELECT 1')).rejects.toMatchObject({ code: '28P01' });
    expect(modeOf(join(DATA_DIR, 'postgres', 'vaka-password'))).toBe(0o600);
  });

  test('a failed statement leaves neither its text nor its values in the log', async () => {
    await expect(sql('SELECT $1::int AS diagnosis', ['sepsis'])).rejects.toThrow('sepsis');
    const log = fs.readFileSync(join(DATA_DIR, 'postgres.log'), 'utf8');
    expect(log).toContain('ready to accept connections');
    expect(log).not.toMatch(/sepsis|diagnosis/);
  });

  test('a killed PostgreSQL comes back on its port, even with a backend in mid-query', async () => {
    const before = postgres();
    const busy = new pg.Client({ connectionString: before.url, statement_timeout: 30_000 });
    await busy.on('error', () => undefined).connect();
    const query = busy.query('DO $$ BEGIN LOOP END LOOP; END $$').catch((error) => error);
    await eventually(async () =>
      expect(await sql(`SELECT 1 FROM pg_stat_activity WHERE query LIKE 'DO %'`)).toHaveLength(1),
    );

    process.kill(before.pid, 'SIGKILL');
    expect((await query).message).toMatch(/terminated|ECONNRESET/);
    await eventually(expectDataKept);
    await isReady(server);
    expect(postgres().pid).not.toBe(before.pid);
    expect(postgres().port).toBe(before.port);
  });

  test('the PostgreSQL of a killed server is adopted', async () => {
    const { pid } = postgres();
    await server.stop('SIGKILL');
    server = await serve({ DATA_DIR });
    expect(postgres().pid).toBe(pid);
    await expectDataKept();
  });

  test('it recovers when both were killed and another process has got the pid', async () => {
    await server.stop('SIGKILL');
    process.kill(postgres().pid, 'SIGKILL');
    fs.writeFileSync(pidFile, fs.readFileSync(pidFile, 'utf8').replace(/^\d+/, String(process.pid)));
    server = await serve({ DATA_DIR }, { detached: true });
    await expectDataKept();
  });

  test('Ctrl-C reaches only the server, and the last server to stop stops PostgreSQL', async () => {
    const other = await serve({ DATA_DIR });
    const { pid } = postgres();
    process.kill(-server.child.pid, 'SIGINT');
    expect((await server.ended).status).toBe(0);
    await expectDataKept();
    expect(postgres().pid).toBe(pid);

    await other.stop();
    expect(fs.existsSync(pidFile)).toBe(false);
  });

  test('the data is kept over a restart', async () => {
    server = await serve({ DATA_DIR });
    await expectDataKept();
    await server.stop();
  });

  test('POSTGRES_BIN_DIR names the programs that run it, and another version is refused', async () => {
    // The build that the whole run uses, if it was given one, is a different one from the package's.
    const POSTGRES_BIN_DIR = process.env.POSTGRES_BIN_DIR ?? findBinaries(DATA_DIR, accountFor(DATA_DIR));
    server = await serve({ DATA_DIR, POSTGRES_BIN_DIR });
    await expectDataKept();
    expect(fs.readFileSync(join(DATA_DIR, 'postgres', 'postmaster.opts'), 'utf8')).toContain(
      POSTGRES_BIN_DIR,
    );
    await server.stop();

    const older = scratchDir();
    fs.chmodSync(older, 0o755);
    fs.writeFileSync(join(older, 'postgres'), '#!/bin/sh\necho "postgres (PostgreSQL) 15.4"', {
      mode: 0o755,
    });
    for (const [folder, cause] of [
      [older, 'it has postgres (PostgreSQL) 15.4'],
      [DATA_DIR, 'cannot be run'],
    ])
      expect(await runVaka(['serve'], { DATA_DIR, POSTGRES_BIN_DIR: folder, PORT: '0' })).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(cause),
      });
  });
});

test('a link to data that is gone is refused, not replaced by an empty database', async () => {
  const DATA_DIR = scratchDir();
  fs.symlinkSync(join(DATA_DIR, 'unmounted'), join(DATA_DIR, 'postgres'));
  const { status, stderr } = await runVaka(['serve'], { DATA_DIR, PORT: '0' });
  expect(status).not.toBe(0);
  expect(stderr).toContain('The database is missing');
});

asRoot('as root', () => {
  /** The built package in another folder. Hard links make that quick, where the file system has them. */
  function installIn(folder) {
    const place = (from, to) => {
      const stat = fs.lstatSync(from);
      if (stat.isSymbolicLink()) return fs.symlinkSync(fs.readlinkSync(from), to);
      if (stat.isFile())
        return (stat.dev === fs.statSync(folder).dev ? fs.linkSync : fs.copyFileSync)(from, to);
      fs.mkdirSync(to);
      for (const name of fs.readdirSync(from)) place(join(from, name), join(to, name));
    };
    const root = dirname(dirname(vakaBin));
    for (const name of ['package.json', 'bin', 'dist', 'node_modules'])
      place(fs.realpathSync(join(root, name)), join(folder, name));
    return join(folder, 'bin', 'vaka.js');
  }

  let home, bin;
  beforeAll(() => {
    home = scratchDir();
    bin = installIn(home);
  });

  test('the package and the default DATA_DIR work under a folder of mode 700, which stays closed', async () => {
    fs.chmodSync(home, 0o700);
    const server = await serve({}, { bin, cwd: home });
    const data = fs.realpathSync(join(home, '.vaka', 'postgres'));
    atEnd(() => fs.rmSync(data, { recursive: true }));
    await isReady(server);
    await server.stop();
    expect(modeOf(home)).toBe(0o700);
    expect(modeOf(data)).toBe(0o700);
  });

  test('an ordinary user can run it', async () => {
    const user = { uid: 65534, gid: 65534 };
    const cwd = scratchDir();
    fs.chmodSync(home, 0o755);
    fs.chownSync(cwd, user.uid, user.gid);
    const server = await serve({}, { bin, cwd, ...user });
    await isReady(server);
    await server.stop();
    expect(fs.lstatSync(join(cwd, '.vaka', 'postgres'))).toMatchObject(user);
  });

  test('a DATA_DIR that was set to an unreachable place is refused with the folder in the way', async () => {
    const closed = fs.realpathSync(scratchDir());
    const { status, stderr } = await runVaka(['serve'], { DATA_DIR: join(closed, 'data'), PORT: '0' });
    expect(status).not.toBe(0);
    expect(stderr).toContain(`may not enter ${closed}.`);
    expect(modeOf(closed)).toBe(0o700);
  });
});
