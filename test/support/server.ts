import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const vakaBin = fileURLToPath(new URL('../../bin/vaka.js', import.meta.url));

const cleanUps = [];
afterAll(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

/** Runs when the test file ends, last registered first. */
export const atEnd = (cleanUp) => void cleanUps.push(cleanUp);

export function scratchDir() {
  const dir = mkdtempSync(join(tmpdir(), 'vaka-test-'));
  atEnd(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** The built command as a child process, with no setting but those given. */
export function spawnVaka(args, env = {}, { bin = vakaBin, cwd = scratchDir(), ...options } = {}) {
  const child = spawn(process.execPath, [bin, ...args], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
    ...options,
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = once(child, 'close').then(([status]) => ({ status, ...output }));
  const stop = (signal = 'SIGTERM') => (child.kill(signal), ended);
  atEnd(stop);
  return { child, output, ended, stop };
}

export const runVaka = (args, env, options) => spawnVaka(args, env, options).ended;

/** Starts the server on a free port, and waits until it listens. */
export async function serve(env, { args = ['serve'], ...options } = {}) {
  const server = spawnVaka(args, { PORT: '0', RATE_LIMIT_PER_MINUTE: '0', ...env }, options);
  const url = await Promise.race([
    new Promise((resolve) => {
      server.child.stdout.on('data', function look() {
        const found = /listening on (\S+)\n/.exec(server.output.stdout);
        if (found) server.child.stdout.off('data', look);
        if (found) resolve(found[1]);
      });
    }),
    server.ended.then(({ stderr }) => Promise.reject(new Error(`The server did not start: ${stderr}`))),
  ]);
  return { ...server, url };
}

/** Retries a check until it stops throwing. */
export async function eventually(check, patienceMs = 20_000) {
  for (const deadline = Date.now() + patienceMs; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
