import { resolve } from 'node:path';
import { Command } from 'commander';
import type { Settings } from '#api/platform/settings.js';
import type { RunningServer } from '#api/server.js';

export function serveCommand(): Command {
  return new Command('serve')
    .description('start the server, with a database of its own unless DATABASE_URL is set')
    .addHelpText('after', '\nSettings come from the environment and ./.env; .env.example explains them.')
    .action(async () => {
      const { Settings } = await import('#api/platform/settings.js');
      const { startServer } = await import('#api/server.js');
      const settings = new Settings(process.env);
      await serveUntilSignal(async () => {
        const server = await startServer(settings);
        console.log(welcome(server.url, settings));
        return server;
      });
    });
}

/** A signal during the start waits for it, so that no database is left running. */
export async function serveUntilSignal(start: () => Promise<RunningServer>): Promise<void> {
  const signalled = new Promise((signal) => {
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, signal);
  });
  const server = await start();
  await signalled;
  await server.stop();
}

export function welcome(url: string, settings: Settings): string {
  // The line fetches its own token, because this output often ends up in a log.
  const vaka = `DATA_DIR=${quoted(settings.dataDir)} node ${quoted(resolve(process.argv[1] ?? ''))}`;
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
