import type { KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { PassportStrategy } from '@nestjs/passport';
import { decodeProtectedHeader } from 'jose';
import type { JWSHeaderParameters } from 'jose';
import { ExtractJwt, Strategy } from 'passport-jwt';
import type { SecretOrKeyProvider } from 'passport-jwt';
import { unauthenticated } from '../platform/failure.js';
import { Settings } from '../platform/settings.js';
import { Caller } from './caller.js';

/** Whose tokens are trusted. */
export abstract class Issuer {
  abstract readonly issuer: string;
  abstract readonly audience: string;
  abstract keyFor(header: JWSHeaderParameters): Promise<KeyObject>;
}

const algorithms = ['RS256', 'ES256'] as const;

@Injectable()
export class JwtStrategy extends PassportStrategy(Strategy) {
  constructor(
    issuer: Issuer,
    private readonly settings: Settings,
  ) {
    super({
      jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(),
      secretOrKeyProvider: keysOf(issuer),
      issuer: issuer.issuer,
      audience: issuer.audience,
      algorithms: [...algorithms],
      // For `nbf` from a clock that runs a little ahead. The guard holds expiry to the second.
      jsonWebTokenOptions: { clockTolerance: 30 },
    });
  }

  validate(claims: Record<string, unknown>): Caller {
    return new Caller(claims, this.settings.env.AUTH_ROLES_CLAIM);
  }
}

function keysOf(issuer: Issuer): SecretOrKeyProvider {
  const keyFor = async (token: string): Promise<string> => {
    const header = decodeProtectedHeader(token);
    if (!algorithms.some((algorithm) => algorithm === header.alg)) throw unauthenticated();
    return (await issuer.keyFor(header)).export({ type: 'spki', format: 'pem' }) as string;
  };
  return (_request, token: string, done) => {
    keyFor(token)
      .then((key) => done(null, key))
      .catch(done);
  };
}
