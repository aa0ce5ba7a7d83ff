import { Command } from 'commander';

export function rulesCommand(): Command {
  const check = new Command('check')
    .description('check a rule-set file and its examples, and print its tables for clinical sign-off')
    .argument('<file>', 'a rule set, as JSON')
    .addHelpText('after', '\nExit status: 0 the file is sound, 1 it has problems, 2 it could not be read.')
    .action(async (file: string) => {
      const { checkRuleFile } = await import('./check.js');
      if (!checkRuleFile(file)) process.exitCode = 1;
    });
  return new Command('rules').description('work with rule sets').addCommand(check);
}
