import { fileURLToPath } from 'node:url';
import { loadServer } from './load-server.js';
import { isWorker } from './platform/cluster.js';
import { JsonLogger } from './platform/json-logger.js';
import { standardError, standardOutput } from './platform/log-output.js';
import { Settings } from './platform/settings.js';
import type { RunningServer } from './server.js';
import { startAsWorker } from './workers/worker.js';

const vakaCommand = fileURLToPath(new URL('../../../../bin/vaka.js', import.meta.url));

/** Runs the server with the settings in the environment, until it is told to stop. */
export async function serve(): Promise<void> {
  const settings = new Settings(process.env);
  if (isWorker(settings)) return serveUntilSignal(() => startAsWorker(settings));
  const start =
    settings.env.WORKERS > 1
      ? (await import('./workers/primary.js')).startWorkers
      : (await loadServer()).startServer;
  return serveUntilSignal(async () => {
    const server = await start(settings);
    announce(server.url, settings);
    return server;
  });
}

/** A production log holds only JSON. Scripts wait for the welcome's first line, so that goes to standard error. */
function announce(url: string, settings: Settings): void {
  if (settings.env.NODE_ENV !== 'production' || process.stdout.isTTY)
    return standardOutput.write(`${welcome(url, settings)}
`);
  // Words follow the address, so that a script that searches this line for it takes no quote along.
  new JsonLogger(settings).log(`Vaka is listening on ${url} for requests`, { url });
  standardError.write(`Vaka is listening on ${url}
`);
}

/** A signal during the start waits for it, so that no database is left running. */
export async function serveUntilSignal(start: () => Promise<RunningServer>): Promise<void> {
  const signalled = new Promise((signal) => {
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, signal);
  });
  const server = await start();
  try {
    await Promise.race([signalled, server.mustStop ?? signalled]);
  } finally {
    await server.stop();
  }
}

export function welcome(url: string, settings: Settings): string {
  // The line fetches its own token, because this output often ends up in a log.
  const vaka = `DATA_DIR=${quoted(settings.dataDir)} node ${quoted(vakaCommand)}`;
  const token = settings.identityProvider ? '$TOKEN' : `$(${vaka} token --role clinician)`;
  const body =
    '{"measurements":[{"type":"TEMP","value":37},{"type":"HR","value":60},{"type":"RR","value":5}]}';
  return [
    `Vaka is listening on ${url}`,
    `Portal: ${url}/   API docs: ${url}/docs`,
    settings.identityProvider ? 'Score a set, with a clinician’s token in TOKEN:' : 'Score a set:',
    `curl ${url}/api/v1/news/calculate -H "Authorization: Bearer ${token}" -H 'Content-Type: application/json' -d '${body}'`,
  ].join('\n');
}

function quoted(path: string): string {
  return /^[\w./-]+$/.test(path) ? path : `'${path.replaceAll("'", `'\\''`)}'`;
}
