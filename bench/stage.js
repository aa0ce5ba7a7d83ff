import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LocalIssuer } from '#api/auth/local-issuer.js';
import { openEmbeddedDatabase } from '#api/platform/database/embedded/embedded-database.js';
import { Settings } from '#api/platform/settings.js';

/** A throwaway PostgreSQL, and the servers that are measured on it. All on loopback. */
export async function openStage() {
  const dataDir = mkdtempSync(join(tmpdir(), 'vaka-bench-'));
  const postgres = await openEmbeddedDatabase({ dataDir, isDefaultDataDir: true });
  const env = { DATABASE_URL: postgres.url, DATA_DIR: dataDir, PORT: '0', RATE_LIMIT_PER_MINUTE: '1000000' };
  const issuer = new LocalIssuer(new Settings(env));
  const servers = [];

  async function start(script, ...args) {
    const logFile = join(dataDir, `server-${servers.length}.log`);
    const began = performance.now();
    const child = spawn(process.execPath, [new URL(script, import.meta.url).pathname, ...args], {
      cwd: dataDir,
      env: { NODE_OPTIONS: process.env.NODE_OPTIONS, ...env },
      stdio: ['ignore', openSync(logFile, 'w'), 'inherit'],
    });
    const ended = once(child, 'exit');
    const stop = () => (child.kill(), ended);
    servers.push(stop);

    for (; child.exitCode === null; await sleep(20)) {
      const url = /listening on (\S+)\n/.exec(readFileSync(logFile, 'utf8'))?.[1];
      const megabytes = () => Number(execFileSync('ps', ['-o', 'rss=', '-p', child.pid])) / 1024;
      if (url) return { url, stop, megabytes, readyMs: performance.now() - began };
    }
    throw new Error(`${script} did not start`);
  }

  return {
    env,
    startBaseline: () => start('baseline.js'),
    startVaka: () => start('../bin/vaka.js', 'serve'),
    headersOf: async (role, claims) => ({
      authorization: `Bearer ${await issuer.sign(role, 7200, claims)}`,
      'content-type': 'application/json',
    }),
    async close() {
      await Promise.all(servers.map((stop) => stop()));
      await postgres.close();
      for (const folder of [realpathSync(join(dataDir, 'postgres')), dataDir])
        rmSync(folder, { recursive: true, force: true });
    },
  };
}
