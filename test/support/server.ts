import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { listeningUrlOf, vakaBin } from './command.js';

export { vakaBin };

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
export function spawnVaka(
  args,
  env = {},
  { bin = vakaBin, cwd = scratchDir(), nodeFlags = [], ...options } = {},
) {
  const child = spawn(process.execPath, [...nodeFlags, bin, ...args], {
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

/**
 * Starts the server on a free port, and waits until it listens.
 * It runs without V8's optimizing compiler, which costs more than it saves in a life of seconds.
 */
export async function serve(env, { args = ['serve'], ...options } = {}) {
  const settings = { PORT: '0', RATE_LIMIT_PER_MINUTE: '0', ...env };
  const server = spawnVaka(args, settings, { nodeFlags: ['--no-opt'], ...options });
  return { ...server, url: await listeningUrlOf(server.child) };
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
