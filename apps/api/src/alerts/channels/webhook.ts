import { createHmac } from 'node:crypto';
import type { WebhookSettings } from './channel-settings.js';
import { HttpEndpoint } from './http-endpoint.js';
import type { Transport } from './transport.js';

/** Posts a message signed as Standard Webhooks describes. */
export function webhookTransport({ url, key }: WebhookSettings): Transport {
  const endpoint = new HttpEndpoint(url);
  return {
    send: ({ id, type, timestamp, data }, signal) => {
      const body = JSON.stringify({ type, timestamp, data });
      // Receivers refuse an old signature, so each attempt is signed with its own time.
      const now = String(Math.floor(Date.now() / 1000));
      const signature = createHmac('sha256', key).update(`${id}.${now}.${body}`).digest('base64');
      const headers = {
        'content-type': 'application/json',
        'webhook-id': id,
        'webhook-timestamp': now,
        'webhook-signature': `v1,${signature}`,
      };
      return endpoint.post(headers, body, signal);
    },
    close: () => endpoint.close(),
  };
}
