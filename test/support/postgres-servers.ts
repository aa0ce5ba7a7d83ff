// The system's own PostgreSQL and PgBouncer on loopback, for tests that need more than one plain server.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { accountFor } from '#api/platform/database/embedded/account.js';
import { freePort } from '#api/platform/database/embedded/port.js';
import { runSql } from './database.js';
import { findProgram } from './optional.js';
import { atEnd, eventually, scratchDir } from './server.js';

const path = process.env.PATH.split(delimiter);
const debian = '/usr/lib/postgresql';
const debianFolders = (existsSync(debian) ? readdirSync(debian) : []).map((each) =>
  join(debian, each, 'bin'),
);
export const initdb = findProgram(['initdb'], [...debianFolders, ...path]);
export const pgbouncer = findProgram(['pgbouncer'], [...path, '/usr/sbin']);

/** A folder of the user that the servers run as, since neither runs as root. */
function serverFolder(env = {}) {
  const dir = scratchDir();
  const account = accountFor(join(dir, 'data'));
  const own = (file) => account && chownSync(file, account.uid, account.gid);
  own(dir);
  const options = { ...account, cwd: dir, env: { LC_ALL: 'C', ...env } };
  return {
    dir,
    options,
    run: (program, ...args) => promisify(execFile)(join(dirname(initdb), program), args, options),
    write(name, content) {
      writeFileSync(join(dir, name), content, { mode: 0o600 });
      own(join(dir, name));
    },
  };
}

async function start({ dir, run }) {
  const port = await freePort();
  await run('pg_ctl', 'start', '-D', 'data', '-l', 'log', '-o', `-h 127.0.0.1 -p ${port} -k ${dir} -F`);
  const crash = () => run('pg_ctl', 'stop', '-D', 'data', '-m', 'immediate').catch(() => undefined);
  atEnd(crash);
  const url = `postgres://vaka@127.0.0.1:${port}/postgres`;
  const sql = (text, values) => runSql(url, text, values);
  return {
    port,
    url,
    sql,
    crash,
    run,
    socketDir: dir,
    promote: () => run('pg_ctl', 'promote', '-D', 'data'),
    /** As plain SQL, which `loadDump` can load once it is zipped. */
    async dump() {
      await run('pg_dump', '--inserts', '--no-owner', '--file=dump.sql', url);
      return readFileSync(join(dir, 'dump.sql'));
    },
    async set(name, value) {
      await sql(`ALTER SYSTEM SET ${name} = '${value}'`);
      await sql('SELECT pg_reload_conf()');
      await eventually(async () => expect(await sql(`SHOW ${name}`)).toEqual([{ [name]: value }]));
    },
  };
}

/** The superuser `vaka` needs no password. `files` are written into the data folder before the start. */
export async function startPrimary(files = {}, env = {}) {
  const folder = serverFolder(env);
  await folder.run('initdb', '-D', 'data', '-U', 'vaka', '-A', 'trust', '-E', 'UTF8', '--no-sync');
  for (const [name, content] of Object.entries(files)) folder.write(join('data', name), content);
  return start(folder);
}

export async function startStandby(primary) {
  const folder = serverFolder();
  await folder.run('pg_basebackup', '-D', 'data', '-d', primary.url, '-R', '-c', 'fast', '--no-sync');
  return start(folder);
}

/** With its default settings. `databases` gives each name its line in the configuration. */
export async function startPgBouncer(databases) {
  const [{ write, options }, port] = [serverFolder(), await freePort()];
  write('users.txt', '"vaka" "secret"\n');
  write(
    'pgbouncer.ini',
    `[databases]
${Object.entries(databases)
  .map(([name, line]) => `${name} = host=127.0.0.1 dbname=postgres ${line}`)
  .join('\n')}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_file = users.txt
`,
  );
  const child = spawn(pgbouncer, ['pgbouncer.ini'], { ...options, stdio: 'ignore' });
  const ended = once(child, 'exit');
  atEnd(() => (child.kill('SIGKILL'), ended));
  const urlOf = (name) => `postgres://vaka:secret@127.0.0.1:${port}/${name}`;
  await eventually(() => runSql(urlOf(Object.keys(databases)[0]), 'SELECT 1'));
  return { urlOf };
}
