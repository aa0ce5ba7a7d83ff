import { Injectable, Logger } from '@nestjs/common';
import type { BeforeApplicationShutdown, OnApplicationBootstrap } from '@nestjs/common';
import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import type { Aggregator } from 'prom-client';
import { isWorker, tellPrimary, whenPrimarySays } from './cluster.js';
import { countDroppedLogLines, serveMetrics } from './metrics-server.js';
import { Settings } from './settings.js';

type Reading = () => Promise<number> | number;

/** This process's Prometheus metrics. It serves them itself, unless it is one of several workers. */
@Injectable()
export class Metrics implements OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly logger = new Logger(Metrics.name);
  private readonly registry = new Registry();
  private readonly requests = new Histogram({
    name: 'vaka_http_request_duration_seconds',
    help: 'Requests, by the pattern of their route.',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.005, 0.025, 0.1, 0.5, 2.5],
    registers: [this.registry],
  });
  private readonly isOn: boolean;
  private stopServing?: () => void;

  constructor(private readonly settings: Settings) {
    this.isOn = settings.env.METRICS_PORT !== undefined;
  }

  /** A figure that every worker would give alike, such as one from the database, which it reads through `Probes`. */
  gauge(name: string, help: string, read: Reading): void {
    this.addGauge(name, help, read, 'first');
  }

  /** A figure of this process alone, which is added to those of the other workers. */
  processGauge(name: string, help: string, read: Reading): void {
    this.addGauge(name, help, read, 'sum');
  }

  /** A figure of this process for each value of a label. Among workers, the highest is shown. */
  worstGauge(name: string, help: string, label: string, read: () => [string, number][]): void {
    new Gauge({
      name,
      help,
      labelNames: [label],
      aggregator: 'max',
      registers: [this.registry],
      collect() {
        for (const [value, figure] of read()) this.set({ [label]: value }, figure);
      },
    });
  }

  countRequest(method: string, route: string | undefined, status: number, ms: number): void {
    if (this.isOn) this.requests.observe({ method, route: route ?? 'none', status }, ms / 1000);
  }

  async onApplicationBootstrap(): Promise<void> {
    if (!this.isOn) return;
    collectDefaultMetrics({ register: this.registry });
    countDroppedLogLines(this.registry);
    if (isWorker(this.settings)) whenPrimarySays('report-metrics', () => void this.report());
    else this.stopServing = await serveMetrics(this.settings, this.logger, () => this.registry.metrics());
  }

  beforeApplicationShutdown(): void {
    this.stopServing?.();
  }

  /** Read at each scrape. One that cannot be read is NaN, so that the others still get through. */
  private addGauge(name: string, help: string, read: Reading, aggregator: Aggregator): void {
    // Scrapes that overlap share one reading, so that they cannot pile up behind a slow database.
    let reading: Promise<number> | undefined;
    new Gauge({
      name,
      help,
      aggregator,
      registers: [this.registry],
      async collect() {
        reading ??= Promise.resolve()
          .then(read)
          .catch(() => NaN)
          .finally(() => (reading = undefined));
        this.set(await reading);
      },
    });
  }

  private async report(): Promise<void> {
    const values = await this.registry.getMetricsAsJSON().catch(() => undefined);
    await tellPrimary({ vaka: 'metrics', values });
  }
}
