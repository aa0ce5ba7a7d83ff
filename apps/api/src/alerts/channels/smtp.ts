import { createTransport } from 'nodemailer';
import { encodeWord } from 'nodemailer/lib/mime-funcs';
import type { SmtpSettings } from './channel-settings.js';
import { Refusal } from './transport.js';
import type { Transport } from './transport.js';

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
    // A server that has stalled would never close its end.
    socketCloseTimeout: 0,
  });
  const domain = from.slice(from.indexOf('@') + 1);

  return {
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
  return new Refusal(`The mail server refused ${refused} (${responseCode})`, { cause: error });
}
