import { isIPv4 } from 'node:net';

/** Whether traffic to this host name or address stays on the machine. */
export function isLoopback(host: string): boolean {
  return isIPv4(host) ? host.startsWith('127.') : ['localhost', '::1'].includes(host);
}
