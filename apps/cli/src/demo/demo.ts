import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { decodeJwt } from 'jose';
import pg from 'pg';
import { LocalIssuer } from '#api/auth/local-issuer.js';
import type { TrialRole } from '#api/auth/local-issuer.js';
import { openEmbeddedDatabase } from '#api/platform/database/embedded/embedded-database.js';
import { Settings } from '#api/platform/settings.js';
import { messageOf } from '#api/platform/setup-error.js';
import { welcome } from '#api/serve.js';
import { startServer } from '#api/server.js';
import type { RunningServer } from '#api/server.js';
import { startMonitors, writeSendersFile } from './monitors.js';
import { startPager } from './pager.js';
import type { Pager } from './pager.js';
import { seed } from './seed.js';

const tokenSeconds = 12 * 60 * 60;
const stepMs = 2 * 60_000;

export async function startDemo({
  HOST,
  PORT,
  DATA_DIR,
  TIME_ZONE,
  LOG_LEVEL = 'warn',
}: NodeJS.ProcessEnv): Promise<RunningServer> {
  const given = { HOST, PORT, DATA_DIR, TIME_ZONE, LOG_LEVEL };
  const trial = new Settings(given);
  // The key of `vaka token`, so that its tokens work here too.
  const issuer = new LocalIssuer(trial);
  const tokenFor = (role: TrialRole) => () => issuer.sign(role, tokenSeconds);

  const { dataDir } = trial;
  const postgres = await openEmbeddedDatabase({
    dataDir,
    subfolder: 'demo',
    isDefaultDataDir: !trial.env.DATA_DIR,
  });
  let server: RunningServer | undefined;
  let pager: Pager | undefined;
  let worsening: NodeJS.Timeout | undefined;
  let stopMonitors: (() => void) | undefined;
  const sendersFile = join(dataDir, 'demo', `hl7-senders-${process.pid}.json`);
  const stop = async (): Promise<void> => {
    clearInterval(worsening);
    stopMonitors?.();
    rmSync(sendersFile, { force: true });
    await Promise.resolve(server?.stop())
      .finally(() => pager?.stop())
      .finally(() => postgres.close());
  };

  try {
    pager = await startPager(join(dataDir, 'demo', `alert-routes-${process.pid}.json`));
    const careProvider = String(decodeJwt(await tokenFor('integration')()).healthCareProviderHsaId);
    const own = {
      ...pager.variables,
      ...writeSendersFile(sendersFile, careProvider),
      ACTIVE_CHOICE: 'required',
      DATABASE_URL: await freshDatabase(postgres.url),
      AUDIT_KEY_FILE: join(dataDir, 'demo', 'keys', 'audit.pem'),
    };
    const settings = new Settings({ ...given, ...own });
    const roles = ['clinician', 'responder', 'auditor'] as const;
    server = await startServer(settings, {
      tokens: new Map(roles.map((role) => [role, tokenFor(role)])),
      pagerMessages: pager.messages,
    });
    const nextSet = await seed(server.url, (role) => tokenFor(role)());
    if (server.hl7Port) stopMonitors = await startMonitors(settings.env.HOST, server.hl7Port);
    worsening = setInterval(
      () => void nextSet().catch((error: unknown) => console.error(messageOf(error))),
      stepMs,
    );
    console.log(
      `${welcome(server.url, settings)}\nThis is the demo: open the portal and pick a role. All patients are made up.\nIts pager: ${server.url}/#/pager`,
    );
    return { url: server.url, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** The history is dated back from now, so each run starts empty. A database that another demo is using stays. */
async function freshDatabase(url: string): Promise<string> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    const { rows } = await client.query<{ name: string }>(
      `SELECT datname AS name FROM pg_database d
       WHERE datname ~ '^demo_\\d+$' AND NOT EXISTS (SELECT FROM pg_stat_activity a WHERE a.datname = d.datname AND usename IS NOT NULL)`,
    );
    for (const { name } of rows) await client.query(`DROP DATABASE ${name}`);
    const pathname = `demo_${process.pid}`;
    await client.query(`CREATE DATABASE ${pathname}`);
    return Object.assign(new URL(url), { pathname }).href;
  } finally {
    await client.end();
  }
}
