import { Command, InvalidArgumentError, Option } from 'commander';
import { responder, roles } from '#api/auth/actor.js';
import type { TrialRole } from '#api/auth/local-issuer.js';

interface TokenOptions {
  role: TrialRole;
  minutes: number;
  sub?: string;
  name?: string;
  hsaId?: string;
  careUnit?: string;
  careProvider?: string;
  identityNumber?: string;
  scope?: string;
}

export function tokenCommand(): Command {
  return new Command('token')
    .description('print a token for a made-up user, while no identity provider is set')
    .addOption(
      new Option('--role <role>', 'what the user may do; a responder is a clinician too')
        .choices([...roles, responder])
        .makeOptionMandatory(),
    )
    .option('--minutes <number>', 'how long it is valid', wholeMinutes, 480)
    .option('--sub <id>', 'the subject')
    .option('--name <name>', 'the user’s name')
    .option('--hsa-id <id>', 'a clinician’s HSA-id')
    .option('--care-unit <id>', 'the HSA-id of the care unit')
    .option('--care-provider <id>', 'the HSA-id of the care provider')
    .option('--identity-number <number>', 'a patient’s identity number')
    .option('--scope <scopes>', 'SMART scopes, separated by spaces')
    .action(async (options: TokenOptions) => {
      const { Settings } = await import('#api/platform/settings.js');
      const { LocalIssuer } = await import('#api/auth/local-issuer.js');
      const token = await new LocalIssuer(new Settings(process.env)).sign(
        options.role,
        options.minutes * 60,
        {
          sub: options.sub,
          name: options.name,
          employeeHsaId: options.hsaId,
          healthCareUnitHsaId: options.careUnit,
          healthCareProviderHsaId: options.careProvider,
          personalIdentityNumber: options.identityNumber,
          scope: options.scope,
        },
      );
      console.log(token);
    });
}

function wholeMinutes(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text))
    throw new InvalidArgumentError('It must be a whole number from 1 to 999999.');
  return Number(text);
}
