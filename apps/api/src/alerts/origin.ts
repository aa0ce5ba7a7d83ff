import { isIPv6 } from 'node:net';
import type { Settings } from '../platform/settings.js';

/** Where a message's link leads. `listeningOn` is the server's own address, once it listens. */
export function originOf({ env }: Settings, listeningOn?: string): string {
  return (
    env.PUBLIC_URL ?? listeningOn ?? `http://${isIPv6(env.HOST) ? `[${env.HOST}]` : env.HOST}:${env.PORT}`
  );
}
