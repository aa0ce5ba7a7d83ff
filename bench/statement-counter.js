import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Stands between a server and PostgreSQL on loopback, and counts the statements that pass. */
export async function countStatements(databaseUrl) {
  const url = new URL(databaseUrl);
  const target = Number(url.port);
  const counter = { count: 0 };
  const proxy = createServer((near) => {
    const far = connect(target, '127.0.0.1');
    near
      .on('error', () => far.destroy())
      .pipe(far)
      .on('error', () => near.destroy())
      .pipe(near);

    // A message is a type and a length. The first has no type, so it is given one.
    let unread = Buffer.from('-');
    near.on('data', (bytes) => {
      unread = Buffer.concat([unread, bytes]);
      while (unread.length >= 5 && unread.length > unread.readInt32BE(1)) {
        if ('EQ'.includes(unread.toString('latin1', 0, 1))) counter.count++;
        unread = unread.subarray(1 + unread.readInt32BE(1));
      }
    });
  });
  await once(proxy.listen(0, '127.0.0.1').unref(), 'listening');
  url.port = proxy.address().port;
  return Object.assign(counter, { url: url.href });
}
