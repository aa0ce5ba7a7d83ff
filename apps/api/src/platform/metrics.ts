import { once } from 'node:events';
import { createServer } from 'node:http';
import type { Server } from 'node:http';
import { Injectable } from '@nestjs/common';
import type { BeforeApplicationShutdown, OnApplicationBootstrap } from '@nestjs/common';
import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { Log } from './log.js';
import { Settings } from './settings.js';
import { messageOf, SetupError } from './setup-error.js';

/** Prometheus metrics, on a port of their own so that no proxy in front of the API exposes them. */
@Injectable()
export class Metrics implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly registry = new Registry();
  private readonly requests = new Histogram({
    name: 'vaka_http_request_duration_seconds',
    help: 'Requests, by the pattern of their route.',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5],
    registers: [this.registry],
  });
  private server?: Server;

  constructor(
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  /** Read at each scrape. One that cannot be read is NaN, so that the others still get through. */
  gauge(name: string, help: string, read: () => Promise<number> | number): void {
    new Gauge({
      name,
      help,
      registers: [this.registry],
      async collect() {
        this.set(await Promise.resolve(read()).catch(() => NaN));
      },
    });
  }

  countRequest(method: string, route: string | undefined, status: number, ms: number): void {
    if (this.server) this.requests.observe({ method, route: route ?? 'none', status }, ms / 1000);
  }

  async onApplicationBootstrap(): Promise<void> {
    const { METRICS_PORT: port, METRICS_HOST: host } = this.settings.env;
    if (port === undefined) return;
    collectDefaultMetrics({ register: this.registry });
    const server = createServer((request, response) => {
      if (request.url !== '/metrics') return void response.writeHead(404).end();
      this.registry.metrics().then(
        (text) => response.setHeader('content-type', this.registry.contentType).end(text),
        () => response.writeHead(500).end(),
      );
    });
    await once(server.listen(port, host), 'listening').catch((error: unknown) => {
      throw new SetupError(
        `Cannot listen on METRICS_HOST ${host}, METRICS_PORT ${port}: ${messageOf(error)}`,
      );
    });
    this.server = server;
    this.log.info('Serving metrics', { port: (server.address() as { port: number }).port });
  }

  beforeApplicationShutdown(): void {
    this.server?.close().closeAllConnections();
  }
}
