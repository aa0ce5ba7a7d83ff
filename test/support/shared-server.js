// The server that test files share. Jest isolates the files from each other, so it is kept by Jest's own process.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { exportJWK, generateKeyPair } from 'jose';
import { listeningUrlOf, vakaBin } from './command.js';
import { runSql } from './run-sql.js';

/**
 * Serves the identity provider's public key at `/jwks`, and at `/site` what a test file needs to use the server.
 * The server starts when the first file asks, so a run that does not need it does not pay for it.
 */
export async function offerSharedServer(postgresUrl, dataDir) {
  const { privateKey, publicKey } = await generateKeyPair('ES256', { extractable: true });
  const about = { alg: 'ES256', kid: 'shared', use: 'sig' };
  const keys = [{ ...(await exportJWK(publicKey)), ...about }];
  const signingKey = { ...(await exportJWK(privateKey)), ...about };
  const database = `test_shared_${process.pid}_${Date.now()}`;
  let starting;
  let stop = () => {};
  let fileCount = 0;

  async function start() {
    await runSql(postgresUrl, `CREATE DATABASE ${database} ENCODING 'UTF8' TEMPLATE template0`);
    const env = {
      DATABASE_URL: Object.assign(new URL(postgresUrl), { pathname: database }).href,
      DATA_DIR: join(dataDir, 'shared'),
      AUTH_ISSUER: url,
      AUTH_AUDIENCE: 'vaka',
      AUTH_JWKS_URL: `${url}/jwks`,
    };
    // Only errors are logged, and they are shown, since no test reads this server's log.
    const child = spawn(process.execPath, [vakaBin, 'serve'], {
      cwd: dataDir,
      env: { PATH: process.env.PATH, PORT: '0', RATE_LIMIT_PER_MINUTE: '0', LOG_LEVEL: 'error', ...env },
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const ended = once(child, 'close');
    stop = async () => {
      child.kill();
      await ended;
      await runSql(postgresUrl, `DROP DATABASE ${database} WITH (FORCE)`);
    };
    const serverUrl = await listeningUrlOf(child);
    child.stdout.on('data', (text) =>
      process.stderr.write(
        String(text)
          .match(/^\{.*\n/gm)
          ?.join('') ?? '',
      ),
    );
    return { env, url: serverUrl };
  }

  const keyServer = createServer(async (request, response) => {
    response.setHeader('content-type', 'application/json');
    if (request.url !== '/site') return response.end(JSON.stringify({ keys }));
    const site = await (starting ??= start()).catch((error) => ({ error: error.message }));
    response.end(JSON.stringify({ ...site, signingKey, fileNumber: ++fileCount }));
  }).listen(0, '127.0.0.1');
  await once(keyServer, 'listening');
  const url = `http://127.0.0.1:${keyServer.address().port}`;

  return {
    url: `${url}/site`,
    async close() {
      await stop();
      keyServer.close();
      keyServer.closeAllConnections();
    },
  };
}
