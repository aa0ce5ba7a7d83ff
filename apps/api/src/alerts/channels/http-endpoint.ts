import http from 'node:http';
import https from 'node:https';
import { Refusal } from './transport.js';

/** Many servers drop an idle connection after five seconds. Letting go first avoids sending on a dead one. */
const idleMs = 4000;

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

  /** Resolves if the status is 2xx. It waits for the end of the reply, so no connection outlives it in use. */
  post(headers: Record<string, string>, body: string, signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      let status: number | undefined;
      let failure = new Error('The connection ended without a reply');
      this.client
        .request(this.url, { method: 'POST', agent: this.agent, headers, signal })
        .on('response', (response) => (status = response.resume().statusCode))
        .on('error', (error) => (failure = error))
        .on('close', () => {
          if (status === undefined) reject(failure);
          else if (status >= 200 && status < 300) resolve();
          else reject(new Refusal(`The receiver answered ${status}`));
        })
        .end(body);
    });
  }

  close(): void {
    this.agent.destroy();
  }
}
