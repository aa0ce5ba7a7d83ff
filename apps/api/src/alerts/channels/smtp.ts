import { createTransport } from 'nodemailer';
import { encodeWord } from 'nodemailer/lib/mime-funcs';
import type { SmtpSettings } from './channel-settings.js';
import { Refusal } from './transport.js';
import type { Transport } from './transport.js';

const minute = 60_000;

/** Sends each message as plain-text mail, on a connection of its own. */
export function smtpTransport({ host, port, tls, checksCertificate, login, from }: SmtpSettings): Transport {
  const mailer = createTransport({
    host,
    port,
    secure: tls === 'from-start',
    requireTLS: tls === 'required',
    ignoreTLS: tls === 'never',
    tls: { rejectUnauthorized: checksCertificate },
    auth: login && { user: login.user, pass: login.password },
    // RFC 5321, 4.5.3.2: five minutes for the greeting, and ten for the slowest reply, which is to the message.
    connectionTimeout: 5 * minute,
    greetingTimeout: 5 * minute,
    socketTimeout: 10 * minute,
    // A server that has stalled would never close its end.
    socketCloseTimeout: 0,
  });
  const domain = from.slice(from.indexOf('@') + 1);

  return {
    timeoutMs: 15 * minute,
    send: async ({ id, data }, signal) => {
      try {
        await mailer.sendMail({
          from,
          to: data.address,
          messageId: `<${id}@${domain}>`,
          // Some pager gateways show only the subject, and others only the body.
          subject: subjectOf(data.text),
          text: `${data.text}\n\n${data.url}\n`,
          headers: { 'Auto-Submitted': 'auto-generated' },
          signal,
        });
      } catch (error) {
        throw refusalIn(error) ?? error;
      }
    },
    close: () => mailer.close(),
  };
}

/** A mail reader would decode `=?…?=` in a ward's name as if it were an encoded header, so that is encoded too. */
function subjectOf(text: string): string {
  const longestWord = 52;
  return text.includes('=?') ? encodeWord(text, 'B', longestWord) : text;
}

function refusalIn(error: unknown): Refusal | undefined {
  const { responseCode, command = '' } = error as { responseCode?: number; command?: string };
  if (!responseCode) return undefined;

  let refused = 'the message';
  if (command === 'RCPT TO') refused = 'the recipient';
  if (command === 'STARTTLS') refused = 'to encrypt';
  if (command.startsWith('AUTH')) refused = 'the user or password';
  // RFC 5321, 4.2.1: a 4xx is transient, and after a 5xx the same request should not be repeated.
  const isFinal = responseCode >= 500;
  return new Refusal(`The mail server refused ${refused} (${responseCode})`, { cause: error, isFinal });
}
