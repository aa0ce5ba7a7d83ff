import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { atEnd } from './server.js';

/** A network between two parts, on loopback. It can go `silent`, as a lost wireless link does, or be `cut`. */
export async function startProxy(targetPort) {
  const sockets = new Set();
  let state = 'open';
  const server = createServer((near) => {
    if (state === 'cut') return near.destroy();
    const far = connect(Number(targetPort()), '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from.on('data', (bytes) => state === 'open' && to.write(bytes));
      from.on('error', () => to.destroy()).on('close', () => (sockets.delete(from), to.end()));
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const become = (next) => {
    state = next;
    if (next !== 'silent') for (const socket of sockets) socket.destroy();
  };
  atEnd(() => (become('cut'), server.close()));
  return { port: server.address().port, become };
}
