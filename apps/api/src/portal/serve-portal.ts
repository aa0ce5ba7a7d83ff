import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { currentTime } from '../platform/clock.js';
import { notFound } from '../platform/failure.js';
import type { Settings } from '../platform/settings.js';

/** What the portal offers under `vaka demo`, and nowhere else. */
export interface Demo {
  /** Signs a token for each made-up user. */
  tokens: Map<string, () => Promise<string>>;
  pagerMessages: () => object[];
}

/** The portal's files, and the one that tells it how to sign in. */
export async function servePortal(fastify: FastifyInstance, settings: Settings, demo?: Demo): Promise<void> {
  const { env, identityProvider } = settings;
  const policy = contentSecurityPolicy(settings);
  await fastify.register(fastifyStatic, {
    root: fileURLToPath(new URL('../../../../portal', import.meta.url)),
    wildcard: false,
    decorateReply: false,
    preCompressed: true,
    cacheControl: false,
    setHeaders(reply, path) {
      // An asset's name holds the hash of its content.
      const caching = /[\\/]assets[\\/][^\\/]+$/.test(path)
        ? 'public, max-age=31536000, immutable'
        : 'no-cache';
      void reply.headers({
        'cache-control': caching,
        'content-security-policy': policy,
        'referrer-policy': 'no-referrer',
      });
    },
  });

  fastify.get('/config.json', () => ({
    signIn: demo ? 'demo' : identityProvider ? 'oidc' : 'token',
    issuer: identityProvider?.issuer,
    clientId: env.PORTAL_CLIENT_ID,
    scope: env.PORTAL_SCOPE,
    rolesClaim: env.AUTH_ROLES_CLAIM,
    idleMinutes: env.PORTAL_IDLE_MINUTES,
    timeZone: env.TIME_ZONE,
    now: currentTime(),
  }));

  if (!demo) return;
  fastify.get('/demo/pager', () => ({ items: demo.pagerMessages() }));
  fastify.post<{ Params: { role: string } }>('/demo/tokens/:role', async ({ params }) => {
    const sign = demo.tokens.get(params.role);
    if (!sign) throw notFound(`The demo has the roles ${[...demo.tokens.keys()].join(', ')}.`);
    return { token: await sign() };
  });
}

function contentSecurityPolicy({ identityProvider }: Settings): string {
  const addresses = identityProvider ? [identityProvider.issuer, identityProvider.jwksUrl] : [];
  const origins = addresses.flatMap((address) =>
    /^https?:/.test(address) && URL.canParse(address) ? [new URL(address).origin] : [],
  );
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "font-src 'self'",
    ['connect-src', "'self'", ...new Set(origins)].join(' '),
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}
