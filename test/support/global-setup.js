import { appendFileSync, existsSync, mkdtempSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openEmbeddedDatabase } from '#api/platform/database/embedded/embedded-database.js';
import { offerSharedServer } from './shared-server.js';

/** One PostgreSQL for the whole run, unless TEST_DATABASE_URL names one, and one server for the files that can share it. */
export default async function setUp() {
  const dataDir = mkdtempSync(join(quickFolder(), 'vaka-test-'));
  const postgres = process.env.TEST_DATABASE_URL ? undefined : await startPostgres(dataDir);
  if (postgres) process.env.TEST_DATABASE_URL = postgres.url;
  const sharedServer = await offerSharedServer(process.env.TEST_DATABASE_URL, dataDir);
  process.env.TEST_SHARED_SITE_URL = sharedServer.url;
  globalThis.testRun = { dataDir, postgres, sharedServer };
}

/**
 * A folder in memory where Linux has room for one, so that no commit or dropped database waits for the disk.
 * The tests of durability start a PostgreSQL of their own, on the disk.
 */
function quickFolder() {
  const memory = '/dev/shm';
  if (!existsSync(memory)) return tmpdir();
  const { bavail, bsize } = statfsSync(memory);
  return bavail * bsize > 4e9 ? memory : tmpdir();
}

async function startPostgres(dataDir) {
  const open = () =>
    openEmbeddedDatabase({ dataDir, isDefaultDataDir: true, binaries: process.env.POSTGRES_BIN_DIR });
  await (await open()).close();
  // Files that run side by side, each with a few replicas, need more connections than the usual 100.
  appendFileSync(
    join(dataDir, 'postgres', 'postgresql.conf'),
    'max_connections = 300\nmax_wal_size = 256MB\n',
  );
  return open();
}
