import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { atEnd } from './server.js';

export async function newKey(alg = 'ES256') {
  const { privateKey, publicKey } = await generateKeyPair(alg);
  const kid = randomUUID();
  return { alg, kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid, alg, use: 'sig' } };
}

/** A token for Vaka that lasts an hour, unless the claims say otherwise. */
export const signToken = (claims, { alg, kid, privateKey }, header = {}) =>
  new SignJWT({ aud: 'vaka', exp: Math.floor(Date.now() / 1000) + 3600, ...claims })
    .setProtectedHeader({ alg, kid, ...header })
    .sign(privateKey, { crit: Object.fromEntries((header.crit ?? []).map((name) => [name, true])) });

/** An identity provider's JWKS on loopback. `keys`, `isAway` and `status` may be changed while it runs. */
export async function startKeyServer() {
  const server = createServer((request, response) => {
    provider.fetches++;
    if (provider.isAway) return void request.socket.destroy();
    response.statusCode = provider.status;
    response.setHeader('content-type', 'application/json');
    if (request.url.endsWith('/openid-configuration'))
      return void response.end(JSON.stringify(provider.discovery()));
    response.end(JSON.stringify({ keys: provider.keys.map(({ jwk }) => jwk) }));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  atEnd(() => (server.close(), server.closeAllConnections()));

  const issuer = `http://127.0.0.1:${server.address().port}`;
  const provider = {
    keys: [await newKey()],
    isAway: false,
    discovery: () => ({ issuer }),
    status: 200,
    fetches: 0,
    env: { AUTH_ISSUER: issuer, AUTH_AUDIENCE: 'vaka', AUTH_JWKS_URL: `${issuer}/jwks` },
    sign: (claims, key = provider.keys[0], header?) => signToken({ iss: issuer, ...claims }, key, header),
  };
  return provider;
}
