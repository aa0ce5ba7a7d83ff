import { RateLimiterClusterMaster } from 'rate-limiter-flexible';
import { JsonLogger } from '../platform/json-logger.js';
import { serveMetrics } from '../platform/metrics-server.js';
import type { Settings } from '../platform/settings.js';
import type { RunningServer } from '../server.js';
import { CombinedMetrics } from './combined-metrics.js';
import { Supervisor } from './supervisor.js';

/**
 * Starts WORKERS servers that share the ports. This process serves no request: it hands out connections,
 * counts each user's requests, and gathers the logs and the metrics.
 */
export async function startWorkers(settings: Settings): Promise<RunningServer> {
  const logger = new JsonLogger(settings);
  const supervisor = new Supervisor(settings.env.WORKERS, logger);
  new RateLimiterClusterMaster();

  let stopMetrics: (() => void) | undefined;
  const stop = (): Promise<void> => supervisor.stop().finally(() => stopMetrics?.());
  try {
    const url = await supervisor.start();
    if (settings.env.METRICS_PORT !== undefined) {
      const metrics = new CombinedMetrics();
      stopMetrics = await serveMetrics(settings, logger, () => metrics.scrape(supervisor.serving));
    }
    return { url, stop, mustStop: supervisor.watch() };
  } catch (error) {
    await stop().catch(() => undefined);
    throw error;
  }
}
