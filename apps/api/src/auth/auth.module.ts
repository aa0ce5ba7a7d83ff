import { Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Jobs } from '../platform/jobs.js';
import { Settings } from '../platform/settings.js';
import { AccessGuard } from './access.guard.js';
import { JwtStrategy } from './jwt.strategy.js';
import { LocalIssuer } from './local-issuer.js';
import { RateLimit } from './rate-limit.js';
import { RemoteIssuer } from './remote-issuer.js';
import { Issuer } from './token-checks.js';

@Module({
  providers: [
    {
      provide: Issuer,
      inject: [Settings, Jobs],
      useFactory: (settings: Settings, jobs: Jobs): Issuer =>
        settings.identityProvider
          ? new RemoteIssuer(settings.identityProvider, jobs)
          : new LocalIssuer(settings),
    },
    JwtStrategy,
    RateLimit,
    { provide: APP_GUARD, useClass: AccessGuard },
  ],
})
export class AuthModule {}
