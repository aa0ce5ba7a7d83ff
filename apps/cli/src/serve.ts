import { Command } from 'commander';

export function serveCommand(): Command {
  return new Command('serve')
    .description('start the server, with a database of its own unless DATABASE_URL is set')
    .addHelpText('after', '\nSettings come from the environment and ./.env; .env.example explains them.')
    .action(async () => {
      const { serve } = await import('#api/serve.js');
      await serve();
    });
}
