import { fitsOneSms } from '../../platform/gsm-alphabet.js';
import type { SmsSettings } from './channel-settings.js';
import { HttpEndpoint, isSuccess, refusalOf } from './http-endpoint.js';
import { Refusal } from './transport.js';
import type { Transport } from './transport.js';

/** These say "not now". Any other status below 500 is about the request, the login or the account's credit. */
const passingStatuses = [408, 425, 429];

/** Posts a form to an SMS gateway, with the fields that 46elks takes. */
export function smsTransport({ url, login, from }: SmsSettings): Transport {
  const endpoint = new HttpEndpoint(url);
  const headers = {
    authorization: `Basic ${Buffer.from(`${login.user}:${login.password}`).toString('base64')}`,
    'content-type': 'application/x-www-form-urlencoded',
  };
  return {
    // A gateway cannot tell a retry from a new message, so it gets far longer than a webhook.
    timeoutMs: 120_000,
    send: async ({ data }, signal) => {
      const withLink = `${data.text} ${data.url}`;
      const message = fitsOneSms(withLink) ? withLink : data.text;
      const form = new URLSearchParams({ from, to: data.address, message });
      const reply = await endpoint.post(headers, form.toString(), signal);
      if (!isSuccess(reply))
        throw refusalOf(reply, reply.status < 500 && !passingStatuses.includes(reply.status));
      if (statusIn(reply.body) === 'failed')
        throw new Refusal('The gateway could not send the SMS', { isFinal: true });
    },
    close: () => endpoint.close(),
  };
}

/** Undefined for a gateway that does not answer in JSON. */
function statusIn(body: string): unknown {
  try {
    return (JSON.parse(body) as { status?: unknown }).status;
  } catch {
    return undefined;
  }
}
