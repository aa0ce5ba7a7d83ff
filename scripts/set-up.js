// Installs and builds what is missing or stale. It runs before any dependency is there.
import { createHash } from 'node:crypto';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { exists, filesUnder, inRoot, lastBuildFile, npm, readJson } from './checkout.js';

function isInstalled() {
  // npm writes this file last, so an interrupted install does not count.
  const installed = readJson('node_modules/.package-lock.json')?.packages;
  if (!installed) return false;
  const { dependencies, devDependencies } = readJson('package.json');
  const locked = Object.entries(readJson('package-lock.json')?.packages ?? {});
  return (
    Object.keys({ ...dependencies, ...devDependencies }).every((name) => exists(`node_modules/${name}`)) &&
    locked.every(([path, { version, optional }]) => !path || optional || installed[path]?.version === version)
  );
}

function digestOfSources() {
  const sources = ['apps', 'libs', 'scripts']
    .flatMap(filesUnder)
    .filter((path) => !/\/test\/|\.spec\.ts$/.test(path));
  const hash = createHash('sha256');
  for (const path of [
    ...sources,
    'package.json',
    'package-lock.json',
    'tsconfig.json',
    'nest-cli.json',
  ].filter(exists))
    hash.update(`${path}\0`).update(readFileSync(inRoot(path)));
  return hash.digest('hex');
}

function buildIfStale() {
  const lastBuild = readJson(lastBuildFile);
  const sources = digestOfSources();
  const isWhole = lastBuild?.outputs.every(exists);
  if (isWhole && lastBuild.sources === sources) return;

  // An incremental tsc does not notice that an output is gone.
  if (isWhole === false) rmSync(inRoot('dist/tsconfig.tsbuildinfo'), { force: true });
  // A failed build still writes output, which must not pass for the last good one.
  rmSync(inRoot(lastBuildFile), { force: true });
  console.error('Building Vaka…');
  npm('run', '--silent', 'build');
  writeFileSync(inRoot(lastBuildFile), JSON.stringify({ sources, outputs: filesUnder('dist') }));
}

// A packed release comes built, and without sources.
if (exists('tsconfig.json')) {
  if (!isInstalled()) {
    console.error('Installing dependencies…');
    npm(
      'install',
      '--include=dev',
      '--include=optional',
      '--no-save',
      '--ignore-scripts',
      '--no-audit',
      '--no-fund',
    );
  }
  buildIfStale();
}
