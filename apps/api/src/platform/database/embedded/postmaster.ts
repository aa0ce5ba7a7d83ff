import { execFile, spawn } from 'node:child_process';
import { closeSync, openSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { SetupError } from '../../setup-error.js';
import { digestOf } from './cluster.js';
import type { Cluster } from './cluster.js';
import { loopback } from './port.js';
import { processesTitled, runsWithArgument, signal } from './processes.js';

/** Given on the command line, where no configuration file can override them. */
const fixedSettings = {
  listen_addresses: loopback,
  unix_socket_directories: '',
  fsync: 'on',
  synchronous_commit: 'on',
  jit: 'off',
  // Statements, parameters and the errors that quote them can all hold patient data.
  log_statement: 'none',
  log_min_messages: 'log',
  log_min_error_statement: 'panic',
  log_error_verbosity: 'terse',
  log_parameter_max_length: 0,
  log_checkpoints: 'off',
};

const pollMs = 15;
const backendPatienceMs = 10_000;
const largestLogBytes = 10_000_000;

interface PidFile {
  pid: number;
  port: number;
  isReady: boolean;
}

/** PostgreSQL's main process, whoever started it. The caller holds the lock while starting or stopping it. */
export class Postmaster {
  private readonly pidFile: string;
  private readonly clusterName: string;

  constructor(
    private readonly cluster: Cluster,
    private readonly logFile: string,
  ) {
    this.pidFile = join(cluster.dir, 'postmaster.pid');
    this.clusterName = `vaka-${digestOf(cluster.dir)}`;
  }

  running(): PidFile | undefined {
    const found = this.readPidFile();
    return found && runsWithArgument(found.pid, this.cluster.dir) ? found : undefined;
  }

  /** The port of the running process, after waiting out a start or a stop that is under way. */
  async adopt(): Promise<number | undefined> {
    for (;;) {
      const found = this.running();
      if (!found || found.isReady) return found?.port;
      await sleep(pollMs);
    }
  }

  async start(port: number): Promise<void> {
    const deadline = performance.now() + backendPatienceMs;
    for (;;) {
      // A backend in mid-query outlives a killed postmaster, and no new one starts until it is gone.
      for (const pid of processesTitled(`postgres: ${this.clusterName}: `)) signal(pid, 'SIGKILL');
      const failure = await this.launch(port);
      if (failure === undefined) return;
      if (!failure.includes('is still in use') || performance.now() > deadline)
        throw new SetupError(`The embedded database in ${this.cluster.dir} did not start:\n${failure}`);
      await sleep(100);
    }
  }

  /** A fast shutdown: open transactions roll back, and a checkpoint makes the next start quick. */
  async stop(): Promise<void> {
    const { pid } = this.running() ?? {};
    if (!pid) return;
    await promisify(execFile)(join(this.cluster.binaries, 'pg_ctl'), ['kill', 'INT', String(pid)]).catch(() =>
      signal(pid, 'SIGINT'),
    );
    while (this.running()) await sleep(pollMs);
  }

  /** Gives what PostgreSQL logged if it ends before it is ready. */
  private async launch(port: number): Promise<string | undefined> {
    const { dir, binaries, account } = this.cluster;
    const stalePid = this.readPidFile()?.pid;
    if (!stalePid) rmSync(this.pidFile, { force: true });

    const settings = Object.entries({ ...fixedSettings, port, cluster_name: this.clusterName });
    const log = this.openLog();
    const logStart = statSync(this.logFile).size;
    const child = spawn(
      join(binaries, 'postgres'),
      ['-D', dir, ...settings.map(([name, value]) => `--${name}=${value}`)],
      {
        ...account,
        cwd: dir,
        // PostgreSQL overlooks this pid in its lock file. A zombie or a reused pid would otherwise block it.
        env: { LC_ALL: 'C', PG_GRANDPARENT_PID: String(stalePid ?? 0) },
        // Out of the terminal's process group, Ctrl-C reaches only the server, which drains first.
        detached: true,
        stdio: ['ignore', log, log],
      },
    );
    closeSync(log);
    child.unref();

    let ending: string | undefined;
    child.once('error', (error) => (ending = error.message));
    child.once(
      'exit',
      (status, killedBy) => (ending = `It ended with ${killedBy ?? `status ${String(status)}`}.`),
    );
    while (ending === undefined) {
      const found = this.running();
      if (found?.isReady && found.pid === child.pid && found.port === port) return undefined;
      await sleep(pollMs);
    }
    return readFileSync(this.logFile).subarray(logStart).toString() + ending;
  }

  private openLog(): number {
    const size = statSync(this.logFile, { throwIfNoEntry: false })?.size ?? 0;
    if (size > largestLogBytes) renameSync(this.logFile, `${this.logFile}.old`);
    return openSync(this.logFile, 'a', 0o600);
  }

  private readPidFile(): PidFile | undefined {
    try {
      const [pid, , , port, , , , status] = readFileSync(this.pidFile, 'utf8').split('\n');
      if (!(Number(pid) > 0)) return undefined;
      return { pid: Number(pid), port: Number(port), isReady: status?.trim() === 'ready' };
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }
  }
}
