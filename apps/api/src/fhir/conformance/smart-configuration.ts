import type { Logger } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import { messageOf } from '../../platform/setup-error.js';

export type SmartConfiguration = Partial<z.infer<typeof discovery>> & { capabilities: string[] };

/** These are about the scopes that Vaka enforces. A launch is the issuer's to offer, so none is claimed. */
const withoutIssuer: SmartConfiguration = {
  grant_types_supported: [],
  code_challenge_methods_supported: [],
  capabilities: ['permission-v1', 'permission-v2', 'permission-user', 'permission-patient'],
};

const address = z
  .url({ protocol: /^https?$/ })
  .optional()
  .catch(undefined);
const list = z.array(z.string());
const among = (kept: string[], byDefault: string[]): z.ZodType<string[]> =>
  list.catch(byDefault).transform((all) => all.filter((each) => kept.includes(each)));

/** The part of an OpenID discovery document that SMART repeats. */
const discovery = z.object({
  issuer: z.string(),
  jwks_uri: address,
  authorization_endpoint: address,
  token_endpoint: address,
  introspection_endpoint: address,
  revocation_endpoint: address,
  token_endpoint_auth_methods_supported: list.optional().catch(undefined),
  response_types_supported: list.optional().catch(undefined),
  scopes_supported: list.optional().catch(undefined),
  // OpenID takes the code grant for granted where none is listed. SMART forbids naming the method `plain`.
  grant_types_supported: among(['authorization_code', 'client_credentials'], ['authorization_code']),
  code_challenge_methods_supported: among(['S256'], []),
});

const freshMs = 10 * 60_000;
/** Anyone may ask, so an issuer that fails is left alone for a while too. */
const retryMs = 5000;

/** Gives a reader of the configuration. While the issuer is away, it gives what was last known. */
export function smartConfigurationOf(
  issuer: string | undefined,
  logger: Pick<Logger, 'warn'>,
): () => Promise<SmartConfiguration> {
  if (!issuer) return () => Promise.resolve(withoutIssuer);
  const cache = new LRUCache<string, SmartConfiguration>({
    max: 1,
    ttl: freshMs,
    async fetchMethod(_, lastKnown, { options }) {
      try {
        return await discover(issuer);
      } catch (error) {
        logger.warn('The issuer gave no OpenID configuration', { cause: messageOf(error) });
        options.ttl = retryMs;
        return lastKnown ?? { issuer, ...withoutIssuer };
      }
    },
  });
  return () => cache.forceFetch(issuer);
}

async function discover(issuer: string): Promise<SmartConfiguration> {
  const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const response = await fetch(url, { signal: AbortSignal.timeout(3000) });
  const text = await response.text();
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  const { data } = discovery.safeParse(JSON.parse(text));
  // Vaka would refuse the tokens of any other.
  if (data?.issuer !== issuer) throw new Error(`${url} does not name the issuer ${issuer}`);
  return { ...data, capabilities: withoutIssuer.capabilities };
}
