import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { LoggerService } from '@nestjs/common';
import { Counter, Registry } from 'prom-client';
import { standardOutput } from './log-output.js';
import type { Settings } from './settings.js';
import { messageOf, SetupError } from './setup-error.js';

/** Serves /metrics on a port of its own, so that no proxy in front of the API exposes it. Gives the way to stop. */
export async function serveMetrics(
  { env }: Settings,
  logger: LoggerService,
  scrape: () => Promise<string>,
): Promise<() => void> {
  const { METRICS_PORT: port, METRICS_HOST: host } = env;
  const server = createServer((request, response) => {
    if (request.url !== '/metrics') return void response.writeHead(404).end();
    scrape().then(
      (text) => response.setHeader('content-type', Registry.PROMETHEUS_CONTENT_TYPE).end(text),
      () => response.writeHead(500).end(),
    );
  });
  await once(server.listen(port, host), 'listening').catch((error: unknown) => {
    throw new SetupError(`Cannot listen on METRICS_HOST ${host}, METRICS_PORT ${port}: ${messageOf(error)}`);
  });
  logger.log('Serving metrics', { port: (server.address() as AddressInfo).port });
  return () => server.close().closeAllConnections();
}

export function countDroppedLogLines(registry: Registry): void {
  new Counter({
    name: 'vaka_log_lines_dropped_total',
    help: 'Log lines that were lost, because the disk was full or nobody read the pipe.',
    registers: [registry],
    collect() {
      this.reset();
      this.inc(standardOutput.droppedLines);
    },
  });
}
