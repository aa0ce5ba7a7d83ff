import { sqlStateOf } from './errors.js';
import type { Sql } from './sql.js';

const [diskFull, limitExceeded] = ['53100', '53400'];

type InTransaction = (work: (sql: Sql) => Promise<void>) => Promise<void>;

interface State {
  isReadOnly: boolean;
  /** The setting `synchronous_standby_names`, or nothing where commits do not wait for it. */
  standbyNames: string;
  /** The names of the replication connections that may be synchronous. */
  connected: string[];
  isCommitStuck: boolean;
}

/** Why a write would fail or hang now, if it would. It is asked and not tried, so that a probe costs no flush to disk. */
export async function obstacleToWriting(sql: Sql): Promise<string | undefined> {
  // An ordinary user sees a connection's name but not its `sync_state`, so the names are compared as well.
  const [state] = await sql.query<State>(
    `SELECT current_setting('transaction_read_only')::bool AS "isReadOnly",
       CASE WHEN current_setting('synchronous_commit') IN ('off', 'local') THEN ''
         ELSE current_setting('synchronous_standby_names') END AS "standbyNames",
       ARRAY(SELECT application_name FROM pg_stat_replication
         WHERE coalesce(sync_state, 'sync') IN ('sync', 'quorum')) AS connected,
       EXISTS (SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'SyncRep'
         AND query_start < clock_timestamp() - interval '5 seconds') AS "isCommitStuck"`,
  );
  if (!state) return undefined;
  if (state.isReadOnly) return 'The database is read-only.';
  const { wanted, present } = countStandbys(state.standbyNames, state.connected);
  if (present < wanted)
    return present === 0
      ? 'Commits wait for a synchronous standby, and none is connected.'
      : `Commits wait for ${wanted} synchronous standbys, and too few are connected.`;
  return state.isCommitStuck ? 'Commits wait for a synchronous standby that does not answer.' : undefined;
}

/** The setting is a list of names, of which one is enough, or such a list as in `ANY 2 (a, b, c)`. */
export function countStandbys(setting: string, connected: string[]): { wanted: number; present: number } {
  const [, count = '1', list = setting] = /^\s*(?:first|any)?\s*(\d+)\s*\((.*)\)\s*$/is.exec(setting) ?? [];
  const names = [...list.matchAll(/"((?:[^"]|"")*)"|[^\s,]+/g)].map(([plain, quoted]) =>
    (quoted?.replaceAll('""', '"') ?? plain).toLowerCase(),
  );
  return {
    wanted: names.length > 0 ? Number(count) : 0,
    present: connected.filter((name) => names.includes('*') || names.includes(name.toLowerCase())).length,
  };
}

/**
 * PostgreSQL cannot be asked how much disk is left, so this makes it write a temporary file of 140 kB beside the
 * tables. That needs no privilege and leaves nothing behind.
 */
export async function lackOfDiskSpace(inTransaction: InTransaction): Promise<string | undefined> {
  try {
    await inTransaction(async (sql) => {
      await sql.query(
        `SELECT set_config('work_mem', '64kB', true), set_config('temp_tablespaces', '', true)`,
      );
      await sql.query('SELECT count(*) FROM generate_series(1, 10000)');
    });
    return undefined;
  } catch (error) {
    const state = sqlStateOf(error);
    if (state === diskFull) return 'The database’s disk is full.';
    // Where `temp_file_limit` forbids the file, nothing can be learnt.
    if (state === limitExceeded) return undefined;
    throw error;
  }
}
