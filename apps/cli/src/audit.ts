import { readFile } from 'node:fs/promises';
import { Command } from 'commander';
import type { Checkpoint } from '#api/audit/chain/checkpoint.js';
import { messageOf, SetupError } from '#api/platform/setup-error.js';

export function auditCommand(): Command {
  const verify = new Command('verify')
    .description('check that the log is whole, and print a line of JSON for each care provider')
    .option('--provider <id>', 'only the care provider with this HSA-id')
    .option('--checkpoint <file>', 'a saved reply of GET /api/v1/audit/checkpoint')
    .addHelpText('after', '\nExit status: 0 whole, 1 broken, 2 could not be checked.')
    .action(async ({ provider, checkpoint: file }: { provider?: string; checkpoint?: string }) => {
      const { Settings } = await import('#api/platform/settings.js');
      const { verifyOffline } = await import('#api/audit/offline-verification.js');
      const checkpoint = file ? await readCheckpoint(file) : undefined;

      let chains = 0;
      for await (const verification of verifyOffline(new Settings(process.env), { provider, checkpoint })) {
        chains++;
        console.log(JSON.stringify(verification));
        if (!verification.valid) process.exitCode = 1;
      }
      if (chains === 0) console.error('The log is empty.');
    });
  return new Command('audit').description('work with the audit log').addCommand(verify);
}

async function readCheckpoint(file: string): Promise<Checkpoint> {
  try {
    const saved = JSON.parse(new TextDecoder().decode(await readFile(file))) as Partial<Checkpoint> | null;
    const lacking = (['careProvider', 'hash', 'keyId', 'signature'] as const).find(
      (field) => typeof saved?.[field] !== 'string',
    );
    if (lacking) throw new Error(`it has no ${lacking}`);
    return saved as Checkpoint;
  } catch (error) {
    throw new SetupError(`${file} is not a checkpoint: ${messageOf(error)}`);
  }
}
