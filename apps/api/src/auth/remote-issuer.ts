import { KeyObject } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { createRemoteJWKSet, errors } from 'jose';
import type { JWSHeaderParameters } from 'jose';
import { unavailable } from '../platform/failure.js';
import type { Jobs } from '../platform/jobs.js';
import type { IdentityProvider } from '../platform/settings.js';
import { InvalidToken } from './invalid-token.js';

const refreshMs = 60_000;
/** How long known keys serve while the key server is away. */
const longestOutageMs = 24 * 60 * 60_000;
/** The least time between two fetches, however the first one ended. */
const cooldownMs = 500;

/** The site's identity provider, and its published keys. */
export class RemoteIssuer {
  readonly issuer: string;
  readonly audience: string;
  private readonly keys: ReturnType<typeof createRemoteJWKSet>;
  private nextFetch?: Promise<void>;
  private cooldownEnd = 0;
  private failuresInARow = 0;

  /** Without `jobs`, the keys are fetched only when a token needs one that is not known. */
  constructor({ issuer, audience, jwksUrl }: IdentityProvider, jobs?: Jobs) {
    this.issuer = issuer;
    this.audience = audience;
    this.keys = createRemoteJWKSet(new URL(jwksUrl), {
      cacheMaxAge: longestOutageMs,
      // The library's cool-down starts only at a fetch that worked, so it is never left to fetch by itself.
      cooldownDuration: Infinity,
      timeoutDuration: 3000,
    });
    jobs?.add({ name: 'Fetching the token keys', everyMs: refreshMs, run: () => this.fetchKeys() });
  }

  async keyFor(header: JWSHeaderParameters): Promise<KeyObject> {
    const known = await this.knownKey(header);
    if (known) return known;

    // One failure may be chance. After two, no request is kept waiting for the cool-down to end.
    if (this.failuresInARow > 1 && performance.now() < this.cooldownEnd) throw unavailable();
    // The key may have been published since the last fetch.
    await this.fetchKeys().catch((error: unknown) => {
      throw unavailable(error);
    });
    const published = await this.knownKey(header);
    if (!published) throw new InvalidToken('No key at AUTH_JWKS_URL has its kid and its algorithm.');
    return published;
  }

  private async knownKey(header: JWSHeaderParameters): Promise<KeyObject | undefined> {
    try {
      return this.keys.fresh ? KeyObject.from(await this.keys(header)) : undefined;
    } catch (error) {
      if (error instanceof errors.JWKSNoMatchingKey) return undefined;
      if (error instanceof errors.JWKSMultipleMatchingKeys)
        throw new InvalidToken('Several keys at AUTH_JWKS_URL fit it. It needs a kid that only one has.');
      throw unavailable(error);
    }
  }

  /** All who ask before it ends share one fetch. */
  private fetchKeys(): Promise<void> {
    return (this.nextFetch ??= this.fetchAfterCooldown());
  }

  private async fetchAfterCooldown(): Promise<void> {
    await sleep(Math.max(0, this.cooldownEnd - performance.now()));
    try {
      await this.keys.reload();
      this.failuresInARow = 0;
    } catch (error) {
      this.failuresInARow++;
      throw error;
    } finally {
      this.cooldownEnd = performance.now() + cooldownMs;
      this.nextFetch = undefined;
    }
  }
}
