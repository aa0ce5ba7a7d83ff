import { isDeepStrictEqual } from 'node:util';
import type { DataSource } from 'typeorm';
import { AuditKeyEntity } from '../audit/chain/audit-key.entity.js';
import { connect, poolOptions } from '../platform/database/connect.js';
import { Connector } from '../platform/database/connector.js';
import { knownParameters } from '../platform/database/database-url.js';
import { lackOfDiskSpace, obstacleToWriting } from '../platform/database/writability.js';
import { isLoopback } from '../platform/loopback.js';
import { migrations } from '../platform/migrations/index.js';
import type { Settings } from '../platform/settings.js';
import { loadRuleSets } from '../scoring/rule-files.js';
import { RuleSetVersion } from '../scoring/rule-set-version.entity.js';
import { refuseTooManyConnections } from '../workers/connection-budget.js';
import { checkBacklog } from './backlog.js';
import { causeOf, failed, ok, skipped, warning } from './finding.js';
import type { Finding } from './finding.js';
import { isDiskFull, mayWriteIn } from './folders.js';
import type { Learned } from './learned.js';

interface Server {
  version: number;
  encoding: string;
  user: string;
  mayCreate: boolean | null;
  isMigrated: boolean;
  settings: Partial<Record<string, string>>;
  now: Date;
}

const quietLogging = {
  log_min_messages: 'log',
  log_min_error_statement: 'panic',
  log_error_verbosity: 'terse',
};

export async function* checkDatabase(settings: Settings, learned: Learned): AsyncGenerator<Finding> {
  const url = settings.env.DATABASE_URL;
  if (!url) {
    yield* checkEmbedded(settings);
    return;
  }

  yield* checkUrl(Connector.to(url));
  const dataSource = await connect(
    { ...poolOptions(url, settings), entities: [AuditKeyEntity, RuleSetVersion] },
    0,
  );
  try {
    const server = await describeServer(dataSource);
    learned.clocks.push({ of: 'database', aheadMs: server.now.getTime() - Date.now() });
    const obstacle =
      (await obstacleToWriting(dataSource)) ??
      (await lackOfDiskSpace((work) => dataSource.transaction(work)));
    yield obstacle ? failed(obstacle) : ok(`PostgreSQL ${server.version} takes writes from ${server.user}.`);
    yield* checkServer(server);
    yield* await refuseTooManyConnections(dataSource, settings).then(
      () => [],
      (error: unknown) => [failed(causeOf(error))],
    );
    const isUpToDate = yield* checkSchema(dataSource, server);
    if (isUpToDate) yield* checkBacklog(dataSource, settings, server.now);

    learned.auditKeyIds = [];
    if (!server.isMigrated) return;
    learned.auditKeyIds = (await dataSource.manager.find(AuditKeyEntity)).map(({ id }) => id);
    yield* checkRuleVersions(settings, await dataSource.manager.find(RuleSetVersion));
  } finally {
    await dataSource.destroy();
  }
}

/** Starting the embedded database would change its folder, so it is left alone. */
function* checkEmbedded({ dataDir, env }: Settings): Generator<Finding> {
  yield mayWriteIn(dataDir)
    ? skipped(`Without DATABASE_URL, Vaka runs its own PostgreSQL in ${dataDir}.`)
    : failed(`This user may not write in DATA_DIR, ${dataDir}.`);
  if (isDiskFull(dataDir)) yield failed(`The disk of DATA_DIR, ${dataDir}, is full.`);
  if (env.NODE_ENV === 'production')
    yield warning(
      'The embedded database has no failover, and is backed up only while stopped. Set DATABASE_URL.',
    );
}

function* checkUrl({ url, encryption }: Connector): Generator<Finding> {
  for (const name of Object.keys(url.parameters))
    if (!knownParameters.includes(name)) yield warning(`Vaka ignores the parameter ${name} in DATABASE_URL.`);

  const isRemote = url.servers.some(({ host }) => host && !host.startsWith('/') && !isLoopback(host));
  if (isRemote && encryption.mode !== 'verify-full')
    yield warning(
      'Nothing proves the server’s name. Over a network, set sslmode=verify-full in DATABASE_URL.',
    );
}

async function describeServer(dataSource: DataSource): Promise<Server> {
  const [server] = await dataSource.query<[Server]>(
    `SELECT current_setting('server_version_num')::int / 10000 AS version,
       current_setting('server_encoding') AS encoding, current_user AS user,
       has_schema_privilege(current_schema(), 'CREATE') AS "mayCreate",
       to_regclass('migrations') IS NOT NULL AND to_regclass('audit_key') IS NOT NULL AS "isMigrated",
       (SELECT json_object_agg(name, setting) FROM pg_settings WHERE name = ANY ($1)) AS settings,
       clock_timestamp() AS now`,
    [['fsync', 'synchronous_commit', ...Object.keys(quietLogging)]],
  );
  return server;
}

function* checkServer({ version, encoding, settings }: Server): Generator<Finding> {
  if (version < 15) yield failed('Vaka needs PostgreSQL 15 or later.');
  if (encoding !== 'UTF8') yield failed(`Its encoding is ${encoding}. Create it anew with ENCODING 'UTF8'.`);
  for (const name of ['fsync', 'synchronous_commit'])
    if (settings[name] === 'off') yield warning(`Turn ${name} on, or a crash can lose sets that were saved.`);

  const loud = Object.entries(quietLogging).filter(([name, value]) => settings[name] !== value);
  if (loud.length > 0)
    yield warning(
      `Its log of errors can hold patient data. Set ${loud.map((each) => each.join('=')).join(', ')}.`,
    );
}

/** Ends with whether the tables are this release's. */
async function* checkSchema(dataSource: DataSource, server: Server): AsyncGenerator<Finding, boolean> {
  const rows = server.isMigrated
    ? await dataSource.query<{ name: string }[]>('SELECT name FROM migrations')
    : [];
  const unknown = rows.find(({ name }) => !migrations.some((migration) => migration.name === name));
  if (unknown) yield failed(`A newer release of Vaka has migrated it (${unknown.name}). Run that release.`);
  else if (rows.length === migrations.length) yield ok('Its tables are up to date.');
  else if (!server.mayCreate)
    yield failed(`${server.user} may not create tables. Make it the database’s owner.`);
  else if (rows.length === 0) yield ok('It has no tables of Vaka’s yet. The first start makes them.');
  else yield warning('The next start migrates it. Back it up, and stop the older replicas first.');
  return !unknown && rows.length === migrations.length;
}

function* checkRuleVersions({ env }: Settings, stored: RuleSetVersion[]): Generator<Finding> {
  for (const ruleSet of loadRuleSets(env.RULE_SETS_DIR)) {
    const first = stored.find(({ rulesVersion }) => rulesVersion === ruleSet.rulesVersion);
    if (first && !isDeepStrictEqual(first.content, JSON.parse(JSON.stringify(ruleSet))))
      yield failed(
        `It holds other rules under ${ruleSet.rulesVersion}. Give the changed rule set a new rulesVersion.`,
      );
  }
}
