import { fitsOneSms } from '../../platform/gsm-alphabet.js';
import type { SmsSettings } from './channel-settings.js';
import { HttpEndpoint } from './http-endpoint.js';
import type { Transport } from './transport.js';

/** Posts a form to an SMS gateway, with the fields that 46elks takes. */
export function smsTransport({ url, login, from }: SmsSettings): Transport {
  const endpoint = new HttpEndpoint(url);
  const headers = {
    authorization: `Basic ${Buffer.from(`${login.user}:${login.password}`).toString('base64')}`,
    'content-type': 'application/x-www-form-urlencoded',
  };
  return {
    send: ({ data }, signal) => {
      const withLink = `${data.text} ${data.url}`;
      const message = fitsOneSms(withLink) ? withLink : data.text;
      const form = new URLSearchParams({ from, to: data.address, message });
      return endpoint.post(headers, form.toString(), signal);
    },
    close: () => endpoint.close(),
  };
}
