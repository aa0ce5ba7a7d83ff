// The Nest CLI has no step before a compilation, so this compiler plugin is one. It changes no code.
// nest-cli.json names it from node_modules/, where the CLI starts to look for plugins.
import { execFileSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { inRoot, lastBuildFile } from './checkout.js';

const run = (script) => execFileSync(process.execPath, [inRoot(script)], { stdio: 'inherit' });
const changedAt = (path) => statSync(inRoot(path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

export function before() {
  // The server is about to change without the portal, so `npm start` must not take dist/ for a whole build.
  rmSync(inRoot(lastBuildFile), { force: true });
  run('scripts/prune-dist.js');

  const generator = 'scripts/build-fhir-definitions.js';
  if (changedAt('dist/fhir-r4.js') < Math.max(changedAt(generator), changedAt('package-lock.json')))
    run(generator);

  return () => (sourceFile) => sourceFile;
}
