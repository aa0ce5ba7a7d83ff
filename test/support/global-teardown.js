import { realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';

export default async function tearDown() {
  if (!globalThis.testPostgres) return;
  const { close, dataDir } = globalThis.testPostgres;
  await close();
  for (const folder of [realpathSync(join(dataDir, 'postgres')), dataDir])
    rmSync(folder, { recursive: true, force: true });
}
