import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '..');
export const inRoot = (path) => join(root, path);
export const exists = (path) => existsSync(inRoot(path));

/** Says which sources the last complete build was made from, and what it wrote. */
export const lastBuildFile = 'dist/.last-build.json';

/** Undefined if the file is missing or half written. */
export function readJson(path) {
  try {
    return JSON.parse(readFileSync(inRoot(path), 'utf8'));
  } catch {
    return undefined;
  }
}

export function filesUnder(folder) {
  if (!exists(folder)) return [];
  return readdirSync(inRoot(folder), { recursive: true })
    .map((name) => join(folder, name).replaceAll('\\', '/'))
    .filter((path) => statSync(inRoot(path), { throwIfNoEntry: false })?.isFile())
    .sort();
}

/** Ends this process if npm fails. Its output goes to stderr, since stdout belongs to the command being set up. */
export function npm(...args) {
  // An outer `npm pack --dry-run` or `npm install --global` hands its flags down through the environment.
  const env = { ...process.env, npm_config_dry_run: 'false', npm_config_global: 'false' };
  const { status } = spawnSync(['npm', ...args].join(' '), {
    cwd: root,
    env,
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (status === 0) return;
  console.error(`Set-up stopped: npm ${args.join(' ')} failed.`);
  process.exit(status ?? 1);
}
