import { createHmac } from 'node:crypto';
import { currentTime } from '../../platform/clock.js';
import type { WebhookSettings } from './channel-settings.js';
import { HttpEndpoint, isSuccess, refusalOf } from './http-endpoint.js';
import type { Transport } from './transport.js';

/** Posts a message signed as Standard Webhooks describes. */
export function webhookTransport({ url, key }: WebhookSettings): Transport {
  const endpoint = new HttpEndpoint(url);
  return {
    // The upper end of what Standard Webhooks recommends.
    timeoutMs: 30_000,
    send: async ({ id, type, timestamp, data }, signal) => {
      const body = JSON.stringify({ type, timestamp, data });
      // Receivers refuse an old signature, so each attempt is signed with its own time.
      const now = String(Math.floor(currentTime() / 1000));
      const signature = createHmac('sha256', key).update(`${id}.${now}.${body}`).digest('base64');
      const headers = {
        'content-type': 'application/json',
        'webhook-id': id,
        'webhook-timestamp': now,
        'webhook-signature': `v1,${signature}`,
      };
      const reply = await endpoint.post(headers, body, signal);
      // The standard retries every failure but 410 Gone.
      if (!isSuccess(reply)) throw refusalOf(reply, reply.status === 410);
    },
    close: () => endpoint.close(),
  };
}
