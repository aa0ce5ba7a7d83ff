import http from 'node:http';
import https from 'node:https';
import { currentTime } from '../../platform/clock.js';
import { Refusal } from './transport.js';

/** Many servers drop an idle connection after five seconds. Letting go first avoids sending on a dead one. */
const idleMs = 4000;
/** Until the request has left, a new attempt cannot cause a second message, so it need not wait long. */
const connectWithinMs = 10_000;
const longestBody = 10_000;

export interface Reply {
  status: number;
  retryAfter?: string;
  /** Its beginning. */
  body: string;
}

export const isSuccess = ({ status }: Reply): boolean => status >= 200 && status < 300;

export function refusalOf({ status, retryAfter = '' }: Reply, isFinal: boolean): Refusal {
  // RFC 9110 lets the header be a number of seconds or a date.
  const waitMs = /^\d+$/.test(retryAfter)
    ? Number(retryAfter) * 1000
    : Date.parse(retryAfter) - currentTime();
  return new Refusal(`The receiver answered ${status}`, { isFinal, retryAfterMs: waitMs > 0 ? waitMs : 0 });
}

/** A URL that takes POSTs over connections of its own, which are kept open. No redirect is followed. */
export class HttpEndpoint {
  private readonly url: URL;
  private readonly client: typeof http | typeof https;
  private readonly agent: http.Agent;

  constructor(url: string) {
    this.url = new URL(url);
    this.client = this.url.protocol === 'https:' ? https : http;
    this.agent = new this.client.Agent({ keepAlive: true, timeout: idleMs });
  }

  /** It waits for the end of the reply, so no connection outlives it in use. */
  post(headers: Record<string, string>, body: string, signal: AbortSignal): Promise<Reply> {
    return new Promise((resolve, reject) => {
      let reply: Reply | undefined;
      let failure = new Error('The connection ended without a reply');
      const request = this.client.request(this.url, { method: 'POST', agent: this.agent, headers, signal });
      const connecting = setTimeout(() => request.destroy(new Error('No connection')), connectWithinMs);
      request
        .on('finish', () => clearTimeout(connecting))
        .on('response', (response) => {
          const own = {
            status: response.statusCode ?? 0,
            retryAfter: response.headers['retry-after'],
            body: '',
          };
          reply = own;
          response.on('data', (chunk: Buffer) => {
            if (own.body.length < longestBody) own.body += chunk.toString();
          });
        })
        .on('error', (error) => (failure = error))
        .on('close', () => {
          clearTimeout(connecting);
          if (reply) resolve(reply);
          else reject(failure);
        })
        .end(body);
    });
  }

  close(): void {
    this.agent.destroy();
  }
}
