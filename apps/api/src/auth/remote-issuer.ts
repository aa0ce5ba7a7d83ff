import { KeyObject } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OnModuleDestroy, OnModuleInit } from '@nestjs/common';
import { createRemoteJWKSet, errors } from 'jose';
import type { JWSHeaderParameters } from 'jose';
import { unauthenticated, unavailable } from '../platform/failure.js';
import type { Log } from '../platform/log.js';
import { Recurring } from '../platform/recurring.js';
import type { IdentityProvider } from '../platform/settings.js';

const refreshMs = 60_000;
/** How long known keys serve while the key server is away. */
const longestOutageMs = 24 * 60 * 60_000;
/** Made-up key ids cause at most one fetch in this time. */
const cooldownMs = 500;

/** The site's identity provider, and its published keys. */
export class RemoteIssuer implements OnModuleInit, OnModuleDestroy {
  readonly issuer: string;
  readonly audience: string;
  private readonly keys: ReturnType<typeof createRemoteJWKSet>;
  private readonly refresh: Recurring;

  constructor({ issuer, audience, jwksUrl }: IdentityProvider, log: Log) {
    this.issuer = issuer;
    this.audience = audience;
    this.keys = createRemoteJWKSet(new URL(jwksUrl), {
      cacheMaxAge: longestOutageMs,
      cooldownDuration: cooldownMs,
      timeoutDuration: 3000,
    });
    this.refresh = new Recurring('Fetching the token keys', log, () => this.keys.reload());
  }

  onModuleInit(): void {
    this.refresh.start(refreshMs);
  }

  onModuleDestroy(): Promise<void> {
    return this.refresh.stop();
  }

  async keyFor(header: JWSHeaderParameters, mayWait = this.keys.coolingDown): Promise<KeyObject> {
    try {
      return KeyObject.from(await this.keys(header));
    } catch (error) {
      if (error instanceof errors.JWKSMultipleMatchingKeys) throw unauthenticated();
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw unavailable(error);
      if (!mayWait) throw unauthenticated();
      // The key may have been published since the last fetch.
      await sleep(cooldownMs + 10);
      return this.keyFor(header, false);
    }
  }
}
