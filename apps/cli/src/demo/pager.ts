// The demo's pager is a webhook receiver, as a hospital's own would be.
import { randomBytes } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import Fastify from 'fastify';
import { Webhook, WebhookVerificationError } from 'standardwebhooks';
import type { AlertMessage } from '#api/alerts/alert-message.js';
import type { Rung } from '#api/alerts/routes-file.js';

const messagesKept = 50;
const secretEnv = 'DEMO_PAGER_SECRET';

/** The waits are short, so that a visitor sees an unanswered alert pass up the ladder. */
const rungs: Rung[] = [
  { name: 'Ansvarig sjuksköterska', waitSeconds: 20, to: [{ channel: 'pager', address: '4701' }] },
  { name: 'Jourläkare', atOnceFrom: 'medium', waitSeconds: 30, to: [{ channel: 'pager', address: '4702' }] },
  { name: 'MIG', atOnceFrom: 'high', waitSeconds: 90, to: [{ channel: 'pager', address: '4703' }] },
];

export interface Pager {
  /** The settings that make a server call this pager. */
  variables: Record<string, string>;
  /** Newest first. */
  messages: () => AlertMessage[];
  stop: () => Promise<void>;
}

/** Listens on loopback, and writes a routes file that leads there. */
export async function startPager(routesFile: string): Promise<Pager> {
  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  const webhook = new Webhook(secret);
  let messages: AlertMessage[] = [];

  const receiver = Fastify({ forceCloseConnections: true });
  // The signature is of the body as it was sent, so it must not be parsed first.
  receiver.addContentTypeParser('application/json', { parseAs: 'string' }, (_, body, done) =>
    done(null, body),
  );
  receiver.post<{ Body: string | undefined }>('/', ({ body = '', headers }, reply) => {
    try {
      const content = webhook.verify(body, headers as Record<string, string>) as Omit<AlertMessage, 'id'>;
      const id = String(headers['webhook-id']);
      // A message may arrive more than once, always under the same id.
      if (!messages.some((known) => known.id === id))
        messages = [{ id, ...content }, ...messages].slice(0, messagesKept);
      return reply.code(204).send();
    } catch (error) {
      if (error instanceof WebhookVerificationError) return reply.code(401).send(error.message);
      throw error;
    }
  });
  const url = await receiver.listen({ host: '127.0.0.1', port: 0 });

  try {
    const routes = {
      channels: { pager: { type: 'webhook', url, secretEnv } },
      ladders: [{ careUnit: '*', rungs }],
    };
    mkdirSync(dirname(routesFile), { recursive: true });
    writeFileSync(routesFile, JSON.stringify(routes, null, 2));
  } catch (error) {
    await receiver.close();
    throw error;
  }
  return {
    variables: { ALERT_ROUTES_FILE: routesFile, [secretEnv]: secret },
    messages: () => messages,
    async stop() {
      await receiver.close();
      rmSync(routesFile, { force: true });
    },
  };
}
