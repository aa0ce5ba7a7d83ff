import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { LocalIssuer } from '#api/auth/local-issuer.js';
import { openEmbeddedDatabase } from '#api/platform/database/embedded/embedded-database.js';
import { Settings } from '#api/platform/settings.js';

/** A throwaway PostgreSQL, and the servers that are measured on it. All on loopback. */
export async function openStage() {
  const dataDir = mkdtempSync(join(tmpdir(), 'vaka-bench-'));
  const postgres = await openEmbeddedDatabase({
    dataDir,
    isDefaultDataDir: true,
    binaries: process.env.POSTGRES_BIN_DIR,
  });
  const env = { DATA_DIR: dataDir, PORT: '0', RATE_LIMIT_PER_MINUTE: '1000000' };
  const issuer = new LocalIssuer(new Settings(env));
  const servers = [];

  async function start(script, args, databaseUrl = postgres.url, variables = {}) {
    const logFile = join(dataDir, `server-${servers.length}.log`);
    const began = performance.now();
    const child = spawn(process.execPath, [new URL(script, import.meta.url).pathname, ...args], {
      cwd: dataDir,
      env: { NODE_OPTIONS: process.env.NODE_OPTIONS, ...env, ...variables, DATABASE_URL: databaseUrl },
      stdio: ['ignore', openSync(logFile, 'w'), 'inherit'],
    });
    const ended = once(child, 'exit');
    const stop = () => (child.kill(), ended);
    servers.push(stop);

    for (; child.exitCode === null; await sleep(20)) {
      const url = /listening on (\S+)\n/.exec(readFileSync(logFile, 'utf8'))?.[1];
      const megabytes = () => Number(execFileSync('ps', ['-o', 'rss=', '-p', child.pid])) / 1024;
      const peakMegabytes = () =>
        Math.round(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024);
      if (url)
        return { url, pid: child.pid, stop, megabytes, peakMegabytes, readyMs: performance.now() - began };
    }
    throw new Error(`${script} did not start`);
  }

  const headersOf = async (role, claims) => ({
    authorization: `Bearer ${await issuer.sign(role, 7200, claims)}`,
    'content-type': 'application/json',
  });
  const urlOf = (pathname) => Object.assign(new URL(postgres.url), { pathname }).href;

  async function sql(url, text) {
    const client = new pg.Client(url);
    await client.connect();
    return (await client.query(text).finally(() => client.end())).rows;
  }

  return {
    headersOf,
    staff: {
      clinician: await headersOf('clinician'),
      integration: await headersOf('integration'),
      auditor: await headersOf('auditor'),
    },
    startBaseline: () => start('baseline.js', []),
    startVaka: (databaseUrl, variables) => start('../bin/vaka.js', ['serve'], databaseUrl, variables),
    /** Another release, from a checkout that is built. */
    startRelease: (folder, databaseUrl) => start(resolve(folder, 'bin/vaka.js'), ['serve'], databaseUrl),
    sql,
    async createDatabase(name, template = 'template1') {
      await sql(postgres.url, `CREATE DATABASE ${name} TEMPLATE ${template}`);
      return urlOf(name);
    },
    async sizeOf(name) {
      const [{ size }] = await sql(
        urlOf(name),
        `SELECT format('%s observations, %s encounters, %s audit records, %s',
           count(*) FILTER (WHERE type = 'Observation'), count(*) FILTER (WHERE type = 'Encounter'),
           (SELECT count(*) FROM audit_record), pg_size_pretty(pg_database_size(current_database()))) AS size FROM resource`,
      );
      return size;
    },
    async close() {
      await Promise.all(servers.map((stop) => stop()));
      await postgres.close();
      for (const folder of [realpathSync(join(dataDir, 'postgres')), dataDir])
        rmSync(folder, { recursive: true, force: true });
    },
  };
}
