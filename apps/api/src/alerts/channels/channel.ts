import { messageOf } from '../../platform/setup-error.js';
import type { AlertMessage } from '../alert-message.js';
import type { ChannelSettings } from './channel-settings.js';
import { smsTransport } from './sms.js';
import { smtpTransport } from './smtp.js';
import { Refusal } from './transport.js';
import type { Transport } from './transport.js';
import { webhookTransport } from './webhook.js';

export type { ChannelSettings };

export interface Channel {
  /**
   * Resolves when the receiver has accepted the message. An error's message may be shown to a clinician;
   * its `cause` may name the host, and is for the operator.
   */
  send(message: AlertMessage, withdrawal?: AbortSignal): Promise<void>;
  /** Ends every connection. Sends that are under way reject. */
  close(): void;
}

/** `timeoutMs` shortens the time that the protocol gives a receiver. */
export function openChannel(settings: ChannelSettings, timeoutMs = Infinity): Channel {
  const transport = transportFor(settings);
  const underWay = new Set<AbortController>();
  let isClosed = false;

  return {
    async send(message: AlertMessage, withdrawal?: AbortSignal): Promise<void> {
      if (isClosed) throw new Error('The channel is closed');
      const attempt = new AbortController();
      const deadline = setTimeout(
        () => attempt.abort(new Error('The receiver did not answer in time')),
        Math.min(timeoutMs, transport.timeoutMs),
      );
      withdrawal?.addEventListener('abort', () => attempt.abort(withdrawal.reason));
      underWay.add(attempt);
      try {
        await transport.send(message, attempt.signal);
      } catch (error) {
        if (error instanceof Refusal) throw error;
        attempt.signal.throwIfAborted();
        throw new Error(describe(error), { cause: error });
      } finally {
        clearTimeout(deadline);
        underWay.delete(attempt);
      }
    },

    close(): void {
      isClosed = true;
      for (const attempt of underWay) attempt.abort(new Error('The channel is closed'));
      transport.close();
    },
  };
}

function transportFor(settings: ChannelSettings): Transport {
  if (settings.type === 'webhook') return webhookTransport(settings);
  return settings.type === 'smtp' ? smtpTransport(settings) : smsTransport(settings);
}

const connectionFailures: [sign: RegExp, description: string][] = [
  [/ENOTFOUND|EAI_AGAIN|EDNS/, 'The receiver’s host name was not found'],
  [/ECONNREFUSED/, 'The receiver refused the connection'],
  [/CERT|certificate/, 'The receiver’s certificate is not trusted'],
  [/ETLS|EPROTO\b|SSL/, 'No encrypted connection to the receiver could be made'],
  [/ECONNRESET|EPIPE|ECONNECTION/, 'The receiver closed the connection'],
];

/** The error's own words are never passed on, since they can hold a host name or the receiver's text. */
function describe(error: unknown): string {
  const signs = `${(error as NodeJS.ErrnoException).code} ${messageOf(error)}`;
  return connectionFailures.find(([sign]) => sign.test(signs))?.[1] ?? 'The receiver could not be reached';
}
