import { Command } from 'commander';
import type { Selection } from '#api/alerts/test-alerts.js';

export function alertsCommand(): Command {
  const test = new Command('test')
    .description('send a marked test to every address in ALERT_ROUTES_FILE, and print each result')
    .option('--channel <name>', 'only through this channel')
    .option('--address <address>', 'only to this address')
    .option('--care-unit <id>', 'only to the ladder with this HSA-id, or *')
    .addHelpText('after', '\nExit status: 0 all were accepted, 1 some failed, 2 could not run.')
    .action(async (selection: Selection) => {
      const { Settings } = await import('#api/platform/settings.js');
      const { sendTestAlerts } = await import('#api/alerts/test-alerts.js');

      await sendTestAlerts(new Settings(process.env), selection, ({ status, channel, address, reason }) => {
        const recipient = address === undefined ? channel : `${channel} ${address}`;
        console.log(`${status.padEnd(9)}  ${recipient}${reason ? `: ${reason}` : ''}`);
        if (status === 'failed') process.exitCode = 1;
      });
    });
  return new Command('alerts').description('work with the alert routes').addCommand(test);
}
