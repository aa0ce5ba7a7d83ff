// tsc leaves the output of a deleted source behind. Emptying dist/ instead would break a running server.
import { rmSync } from 'node:fs';
import { exists, filesUnder, inRoot } from './checkout.js';

for (const output of ['dist/apps', 'dist/libs'].flatMap(filesUnder)) {
  const path = output.slice('dist/'.length);
  const stem = path.replace(/\.(js|d\.ts)(\.map)?$/, '');
  if (![path, `${stem}.ts`, `${stem}.tsx`].some(exists)) rmSync(inRoot(output), { force: true });
}
