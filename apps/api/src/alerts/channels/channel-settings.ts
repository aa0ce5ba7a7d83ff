import { z } from 'zod';
import { isLoopback } from '../../platform/loopback.js';
import type { Settings } from '../../platform/settings.js';

export interface Login {
  user: string;
  password: string;
}

export interface WebhookSettings {
  type: 'webhook';
  url: string;
  key: Buffer;
}

export interface SmtpSettings {
  type: 'smtp';
  host: string;
  port: number;
  tls: 'from-start' | 'required' | 'if-offered' | 'never';
  checksCertificate: boolean;
  login?: Login;
  from: string;
}

export interface SmsSettings {
  type: 'sms';
  url: string;
  login: Login;
  from: string;
}

/** A channel of the routes file, with the values of the variables that it names. It holds secrets. */
export type ChannelSettings = WebhookSettings | SmtpSettings | SmsSettings;

type Variables = Settings['variables'];

// The browsers' rule is used because it takes an internal host without a dot, like 4701@pager.
const mailAddress = z.email({ pattern: z.regexes.html5Email, error: 'must be one mail address' });

export const addressRules: Record<ChannelSettings['type'], z.ZodType<string>> = {
  webhook: z.string(),
  smtp: mailAddress,
  sms: z.string().regex(/^\+[1-9]\d{6,14}$/, 'must be a phone number with country code, like +46701740605'),
};

// Errors repeat a variable's name, so a secret that was pasted in its place must not pass for one.
const variableName = z
  .string()
  .regex(/^(?!whsec_)[A-Za-z_]\w*$/, 'must be the name of an environment variable, not its value');
const destinationKeys = {
  url: z.string().optional(),
  urlEnv: variableName.optional(),
  allowUnencrypted: z.boolean().optional(),
};
const loginKeys = { userEnv: variableName.optional(), passwordEnv: variableName.optional() };

const webhookEntry = z.strictObject({
  type: z.literal('webhook'),
  ...destinationKeys,
  secretEnv: variableName,
});
const smtpEntry = z.strictObject({
  type: z.literal('smtp'),
  ...destinationKeys,
  ...loginKeys,
  from: mailAddress,
});
const smsEntry = z.strictObject({
  type: z.literal('sms'),
  ...destinationKeys,
  ...loginKeys,
  from: z
    .string()
    .regex(/^(\+[1-9]\d{6,14}|\w[\w .-]{0,10})$/, 'must be a phone number, or up to 11 letters and digits'),
});
const channelEntry = z.discriminatedUnion('type', [webhookEntry, smtpEntry, smsEntry]);
type Entry = z.infer<typeof channelEntry>;

/** What is wrong with one key of a channel. The message never holds a variable's value. */
class KeyProblem extends Error {
  constructor(
    readonly key: string,
    message: string,
  ) {
    super(message);
  }
}

/** Checks one channel of the routes file, and reads the variables that it names. */
export function channelSchema(variables: Variables): z.ZodType<ChannelSettings> {
  return channelEntry.transform((entry, context) => {
    try {
      if (entry.type === 'webhook') return webhookSettings(entry, variables);
      return entry.type === 'smtp' ? smtpSettings(entry, variables) : smsSettings(entry, variables);
    } catch (error) {
      if (!(error instanceof KeyProblem)) throw error;
      context.addIssue({ code: 'custom', path: [error.key], message: error.message });
      return z.NEVER;
    }
  });
}

function webhookSettings(entry: z.infer<typeof webhookEntry>, variables: Variables): WebhookSettings {
  const url = webUrlOf(entry, variables);
  const secret = valueOf('secretEnv', entry.secretEnv, variables).trim();
  const key = Buffer.from(/^whsec_([A-Za-z0-9+/]+={0,2})$/.exec(secret)?.[1] ?? '', 'base64');
  if (key.length < 16)
    throw new KeyProblem('secretEnv', `${entry.secretEnv} must be whsec_ and at least 16 bytes in base64`);
  return { type: 'webhook', url: url.href, key };
}

function smsSettings(entry: z.infer<typeof smsEntry>, variables: Variables): SmsSettings {
  const url = webUrlOf(entry, variables);
  const login = loginOf(entry, url, variables);
  if (!login)
    throw new KeyProblem('userEnv', 'is needed, with passwordEnv, unless the URL has a user and password');
  return { type: 'sms', url: url.href, login, from: entry.from };
}

/** The options that a mail URL may have, under the names that nodemailer gives them. */
const mailOption = /^(requireTLS|ignoreTLS|tls\.rejectUnauthorized)=(true|false)$/;

function smtpSettings(entry: z.infer<typeof smtpEntry>, variables: Variables): SmtpSettings {
  const url = urlOf(entry, ['smtps:', 'smtp:'], variables);
  const options = [...url.searchParams].map(([name, value]) => `${name}=${value}`);
  if (!options.every((option) => mailOption.test(option)))
    throw urlProblem(entry, 'may have no options but requireTLS, ignoreTLS and tls.rejectUnauthorized');

  const skipsTls = options.includes('ignoreTLS=true');
  const checksCertificate = !options.includes('tls.rejectUnauthorized=false');
  const needsTls = needsEncryption(entry, url);
  if (needsTls && (skipsTls || !checksCertificate))
    throw urlProblem(entry, 'turns off TLS or its certificate check, which needs "allowUnencrypted": true');

  let tls: SmtpSettings['tls'] = skipsTls ? 'never' : 'if-offered';
  if (needsTls || options.includes('requireTLS=true')) tls = 'required';
  if (url.protocol === 'smtps:') tls = 'from-start';

  const port = Number(url.port || (tls === 'from-start' ? 465 : 587));
  const login = loginOf(entry, url, variables);
  return { type: 'smtp', host: hostOf(url), port, tls, checksCertificate, login, from: entry.from };
}

function webUrlOf(entry: Entry, variables: Variables): URL {
  const url = urlOf(entry, ['https:', 'http:'], variables);
  if (url.protocol === 'http:' && needsEncryption(entry, url))
    throw urlProblem(entry, 'must be https, unless the channel has "allowUnencrypted": true');
  return url;
}

function urlOf(entry: Entry, protocols: string[], variables: Variables): URL {
  if ((entry.url === undefined) === (entry.urlEnv === undefined))
    throw new KeyProblem('url', 'give either url or urlEnv');

  const url = URL.parse(entry.urlEnv ? valueOf('urlEnv', entry.urlEnv, variables) : (entry.url ?? ''));
  if (!url?.hostname || !protocols.includes(url.protocol))
    throw urlProblem(entry, `must be a URL that starts with ${protocols.join('// or ')}//`);
  if (url.password && !entry.urlEnv)
    throw urlProblem(entry, 'must not hold a password: put the URL in a variable, and name that in urlEnv');
  try {
    loginIn(url);
  } catch {
    throw urlProblem(entry, 'must have its user and password percent-encoded');
  }
  return url;
}

function loginOf(
  { userEnv, passwordEnv }: { userEnv?: string; passwordEnv?: string },
  url: URL,
  variables: Variables,
): Login | undefined {
  const inUrl = loginIn(url);
  const user = userEnv ? valueOf('userEnv', userEnv, variables) : inUrl.user;
  const password = passwordEnv ? valueOf('passwordEnv', passwordEnv, variables) : inUrl.password;
  if (user && !password) throw new KeyProblem('passwordEnv', 'is needed, since there is a user');
  if (password && !user) throw new KeyProblem('userEnv', 'is needed, since there is a password');
  return user ? { user, password } : undefined;
}

function loginIn({ username, password }: URL): Login {
  return { user: decodeURIComponent(username), password: decodeURIComponent(password) };
}

function valueOf(key: string, name: string, variables: Variables): string {
  const value = Object.hasOwn(variables, name) ? variables[name] : undefined;
  if (!value?.trim()) throw new KeyProblem(key, `${name} is not set`);
  return value;
}

function urlProblem({ urlEnv }: Entry, problem: string): KeyProblem {
  return urlEnv ? new KeyProblem('urlEnv', `${urlEnv} ${problem}`) : new KeyProblem('url', problem);
}

function needsEncryption({ allowUnencrypted }: Entry, url: URL): boolean {
  return !allowUnencrypted && !isLoopback(hostOf(url));
}

/** A URL puts brackets around an IPv6 address, and a socket takes it without them. */
function hostOf({ hostname }: URL): string {
  return hostname.toLowerCase().replace(/^\[|\]$/g, '');
}
