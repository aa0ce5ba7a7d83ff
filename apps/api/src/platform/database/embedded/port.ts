import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { SetupError } from '../../setup-error.js';

export const loopback = '127.0.0.1';

/** Lies below the ports that the system hands out, so that no connection takes it during a restart. */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(20_000, 32_768);
    if (await isFree(port)) return port;
  }
  throw new SetupError(`The embedded database found no free port on ${loopback}.`);
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = createServer().once('error', () => resolve(false));
    probe.listen(port, loopback, () => probe.close(() => resolve(true)));
  });
}
