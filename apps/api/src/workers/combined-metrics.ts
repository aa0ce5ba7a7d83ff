import { AggregatorRegistry, collectDefaultMetrics, Registry } from 'prom-client';
import type { MetricValues } from '../platform/cluster.js';
import { countDroppedLogLines } from '../platform/metrics-server.js';
import type { WorkerProcess } from './worker-process.js';

/**
 * The metrics of the whole command. prom-client's own `clusterMetrics` fails while a worker starts, and forgets
 * one that has ended. Prometheus would take that drop for a restart, and count all the rest a second time.
 */
export class CombinedMetrics {
  private readonly primary = new Registry();
  /** The counts that each worker last reported. */
  private readonly counts = new Map<WorkerProcess, MetricValues>();
  private countsOfEnded: MetricValues = [];

  constructor() {
    collectDefaultMetrics({ register: this.primary });
    countDroppedLogLines(this.primary);
  }

  async scrape(workers: WorkerProcess[]): Promise<string> {
    const reports = await Promise.all(workers.map((worker) => this.ask(worker)));
    const gauges = reports.map((report) => report.filter(isGauge));
    // The primary's memory and CPU time count, but its idle event loop would flatter the averages.
    const own = (await this.primary.getMetricsAsJSON()).filter(({ name }) => /^(process|vaka)_/.test(name));
    return AggregatorRegistry.aggregate([
      ...gauges,
      ...this.counts.values(),
      this.countsOfEnded,
      own,
    ]).metrics();
  }

  private async ask(worker: WorkerProcess): Promise<MetricValues> {
    const report = await worker.metrics();
    if (!report) return [];
    if (!this.counts.has(worker)) void worker.ended.then(() => this.retire(worker));
    this.counts.set(
      worker,
      report.filter((metric) => !isGauge(metric)),
    );
    return report;
  }

  private retire(worker: WorkerProcess): void {
    const sum = AggregatorRegistry.aggregate([this.countsOfEnded, this.counts.get(worker) ?? []]);
    // An aggregated metric holds its values, though its type does not say so.
    this.countsOfEnded = sum.getMetricsAsArray() as MetricValues;
    this.counts.delete(worker);
  }
}

const isGauge = ({ type }: MetricValues[number]): boolean => String(type) === 'gauge';
