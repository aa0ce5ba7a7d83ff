import { realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';

export default async function tearDown() {
  const { dataDir, postgres, sharedServer } = globalThis.testRun;
  await sharedServer.close();
  await postgres?.close();
  // PostgreSQL's folder is a link when its user cannot reach the one that was asked for.
  if (postgres) rmSync(realpathSync(join(dataDir, 'postgres')), { recursive: true, force: true });
  rmSync(dataDir, { recursive: true, force: true });
}
