import { Command } from 'commander';

export function demoCommand(): Command {
  return new Command('demo')
    .description('start with a made-up hospital ward and nursing home, in a database that lasts for this run')
    .addHelpText(
      'after',
      '\nIt takes HOST, PORT, DATA_DIR and TIME_ZONE, and never touches the database of vaka serve.',
    )
    .action(async () => {
      const { serveUntilSignal } = await import('#api/serve.js');
      const { startDemo } = await import('./demo.js');
      await serveUntilSignal(() => startDemo(process.env));
    });
}
