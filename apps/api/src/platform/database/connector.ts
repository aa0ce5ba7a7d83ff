import { EventEmitter } from 'node:events';
import pg from 'pg';
import type { DataSource } from 'typeorm';
import { isUnsupportedTls, Unreachable } from './connection-advice.js';
import type { Refusal } from './connection-advice.js';
import { parseDatabaseUrl } from './database-url.js';
import type { DatabaseUrl, Server } from './database-url.js';
import { Encryption } from './encryption.js';
import { sessionSettingsOf } from './session-settings.js';
import type { SessionSettings } from './session-settings.js';
import { ReadOnlyServer, WritableClient } from './writable-client.js';
import type { WritableClientConfig } from './writable-client.js';

/** One way to try: a server of the URL, with or without TLS. */
interface Route {
  server: Server;
  isEncrypted: boolean;
}

/**
 * Knows which of a URL's servers takes writes, and looks again whenever a connection cannot be made.
 * It emits `doubt` when a connection is lost, since the others to that server are likely to be dead too.
 */
export class Connector extends EventEmitter<{ doubt: [] }> {
  private static readonly byUrl = new Map<string, Connector>();
  readonly url: DatabaseUrl;
  readonly encryption: Encryption;
  readonly timeoutMs: number;
  private route: Route;
  private search?: Promise<void>;

  /** The migration, the pool and the listener share one, and so agree on the server. */
  static to(url: string): Connector {
    const connector = Connector.byUrl.get(url) ?? new Connector(url);
    Connector.byUrl.set(url, connector);
    return connector;
  }

  /** A data source that is only there to describe the API has none. */
  static behind({ options }: Pick<DataSource, 'options'>): Connector | undefined {
    return (options.extra as { connector?: Connector } | undefined)?.connector;
  }

  private constructor(url: string) {
    super();
    this.url = parseDatabaseUrl(url);
    this.encryption = new Encryption(this.url.parameters);
    const seconds = Number(this.url.parameters.connect_timeout);
    this.timeoutMs = seconds > 0 ? Math.min(seconds, 3600) * 1000 : 5000;
    this.route = this.routesTo(this.url.servers[0])[0] as Route;
  }

  /** The class for a pool to make its connections with. The URL's settings are made after these, and so win. */
  clientClass(ownSettings: SessionSettings = {}): new (config?: pg.ClientConfig) => WritableClient {
    const configure = (config: pg.ClientConfig): WritableClientConfig => ({
      ...config,
      ...this.configOf(this.route, ownSettings),
    });
    const lookAgain = (): void => void this.findServer({ isCurrentLast: true }).catch(() => undefined);
    const doubt = (): void => void this.emit('doubt');

    return class extends WritableClient {
      constructor(config: pg.ClientConfig = {}) {
        super(configure(config));
      }

      protected override async open(): Promise<this> {
        try {
          return (await super.open()).once('error', doubt);
        } catch (error) {
          lookAgain();
          throw error;
        }
      }
    };
  }

  /** Logs in to the server last found, and nothing more. */
  async plainClient(): Promise<pg.Client> {
    const client = new pg.Client({ ...this.configOf(this.route), query_timeout: this.timeoutMs });
    await client.on('error', () => undefined).connect();
    return client;
  }

  /** Tries the servers in order. If none takes writes, it throws `Unreachable` with what each one said. */
  findServer({ isCurrentLast = false } = {}): Promise<void> {
    const { servers } = this.url;
    const { server: current } = this.route;
    const order = isCurrentLast ? [...servers.filter((server) => server !== current), current] : servers;
    return (this.search ??= this.tryEach(order).finally(() => (this.search = undefined)));
  }

  private async tryEach(servers: Server[]): Promise<void> {
    const refusals = new Map<Server, Refusal>();
    for (const server of servers) {
      for (const route of this.routesTo(server)) {
        try {
          // The URL's settings are left out, in case a pooler shares this session with other programs.
          const client = await new WritableClient({ ...this.configOf(route), settings: {} }).connect();
          await client.end();
          const isMove = server !== this.route.server;
          this.route = route;
          if (isMove) this.emit('doubt');
          return;
        } catch (error) {
          if (!refusals.has(server) || !isUnsupportedTls(error)) refusals.set(server, { server, error });
          if (!mayDependOnTls(error)) break;
        }
      }
    }
    throw new Unreachable([...refusals.values()]);
  }

  private routesTo(server: Server): Route[] {
    const isSocket = (server.host ?? process.env.PGHOST)?.startsWith('/');
    return (isSocket ? [false] : this.encryption.attempts).map((isEncrypted) => ({ server, isEncrypted }));
  }

  private configOf({ server, isEncrypted }: Route, ownSettings: SessionSettings = {}): WritableClientConfig {
    const { user, password, database, parameters } = this.url;
    const { settings, rest } = sessionSettingsOf(this.url);
    return {
      ...server,
      user,
      password,
      database,
      ssl: isEncrypted && this.encryption.options(),
      sslnegotiation: isEncrypted && parameters.sslnegotiation === 'direct' ? 'direct' : undefined,
      enableChannelBinding: isEncrypted && ['prefer', 'require'].includes(parameters.channel_binding ?? ''),
      application_name: parameters.application_name ?? 'vaka',
      options: rest,
      // A read that follows a lock must see what the last holder committed, so nothing may change the isolation level.
      settings: { ...ownSettings, ...settings, default_transaction_isolation: 'read committed' },
      keepAlive: true,
      connectionTimeoutMillis: this.timeoutMs,
      ...(parameters.query_timeout && { query_timeout: Number(parameters.query_timeout) }),
    };
  }
}

/** PostgreSQL refuses the wrong kind of connection with 28000, and PgBouncer with 08P01. */
function mayDependOnTls(error: unknown): boolean {
  if (error instanceof pg.DatabaseError) return error.code === '28000' || error.code === '08P01';
  const { code = '' } = error as { code?: string };
  return !(error instanceof ReadOnlyServer) && !['ECONNREFUSED', 'ETIMEDOUT', 'ENOTFOUND'].includes(code);
}
