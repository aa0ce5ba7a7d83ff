import pg from 'pg';
import type { DataSource } from 'typeorm';

/** A connection of its own that listens for NOTIFY. What is sent while it is down is lost, so poll as well. */
export class Channel {
  private client?: pg.Client;

  constructor(
    private readonly dataSource: DataSource,
    private readonly name: string,
    private readonly onNotice: () => void,
  ) {}

  async ensureListening(): Promise<void> {
    if (this.client) return;
    const { url } = this.dataSource.options as { url?: string };
    const client = new pg.Client({
      connectionString: url,
      application_name: 'vaka',
      connectionTimeoutMillis: 5000,
      keepAlive: true,
    });
    const drop = (): void => void (this.client === client && this.close());
    this.client = client.on('notification', this.onNotice).on('error', drop).on('end', drop);
    try {
      await client.connect();
      await client.query(`LISTEN ${this.name}`);
    } catch (error) {
      drop();
      throw error;
    }
  }

  async close(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    await client?.end().catch(() => undefined);
  }
}
