import type pg from 'pg';
import { PreparingClient } from './preparing-client.js';
import type { SessionSettings } from './session-settings.js';

const readOnlyTransaction = '25006';

export class ReadOnlyServer extends Error {
  readonly code = readOnlyTransaction;
}

export class NoAnswer extends Error {
  readonly code = 'ETIMEDOUT';
}

export interface WritableClientConfig extends pg.ClientConfig {
  settings: SessionSettings;
  connectionTimeoutMillis: number;
}

interface ServerState {
  isStandby: boolean;
  isReadOnly: boolean;
}

/**
 * A connection with its settings made, to a server that takes writes. It fails to connect to any other, and
 * emits `error`, as a broken connection does, if its server becomes read-only.
 */
export class WritableClient extends PreparingClient {
  constructor(private readonly config: WritableClientConfig) {
    // The driver's own limit ends at the login, and a full pooler keeps the first statement waiting.
    super({ ...config, connectionTimeoutMillis: 0 });
    // Whoever waits for a statement gets its error too. Without a listener, Node would end the process.
    this.on('error', () => undefined);
  }

  override connect(): Promise<this>;
  override connect(callback: (error: Error) => void): void;
  override connect(callback?: (error: Error) => void): Promise<this> | undefined {
    if (!callback) return this.open();
    this.open().then(() => (callback as () => void)(), callback);
    return undefined;
  }

  protected async open(): Promise<this> {
    const { connectionTimeoutMillis: ms } = this.config;
    const deadline = setTimeout(
      () => this.connection.stream.destroy(new NoAnswer(`no answer in ${ms / 1000} s`)),
      ms,
    );
    try {
      await super.connect();
      const { stream } = this.connection;
      // A server that has vanished never answers a goodbye, and `end` would wait for it.
      stream.once('finish', () => stream.destroy());
      await this.makeSettings();
      await this.refuseReadOnly();
      this.watchForReadOnly();
      return this;
    } catch (error) {
      this.connection.stream.destroy();
      throw error;
    } finally {
      clearTimeout(deadline);
    }
  }

  private async makeSettings(): Promise<void> {
    const { settings } = this.config;
    await (this as pg.Client).query(
      'SELECT set_config(name, value, false) FROM unnest($1::text[], $2::text[]) AS setting (name, value)',
      [Object.keys(settings), Object.values(settings)],
    );
  }

  private async refuseReadOnly(): Promise<void> {
    const { rows } = await (this as pg.Client).query<ServerState>(
      `SELECT pg_is_in_recovery() AS "isStandby", current_setting('transaction_read_only')::bool AS "isReadOnly"`,
    );
    const [{ isStandby, isReadOnly }] = rows as [ServerState];
    if (!isReadOnly) return;
    // PgBouncer would hand out this server connection again and again. It closes one that is left in a transaction.
    await (this as pg.Client).query('BEGIN');
    throw new ReadOnlyServer(isStandby ? 'it is a standby' : 'default_transaction_read_only is on');
  }

  private watchForReadOnly(): void {
    const giveUp = (): void => void this.emit('error', new ReadOnlyServer('it has become read-only'));
    this.connection.on('errorMessage', ({ code }: pg.DatabaseError) => {
      if (code === readOnlyTransaction) giveUp();
    });
    // PostgreSQL tells of the change with its next answer, so a read finds out as well.
    this.connection.on('parameterStatus', (status: { parameterName: string; parameterValue: string }) => {
      if (status.parameterName === 'default_transaction_read_only' && status.parameterValue === 'on')
        giveUp();
    });
  }
}
