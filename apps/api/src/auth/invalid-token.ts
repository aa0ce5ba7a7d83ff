import { currentTime } from '../platform/clock.js';
import { Failure, unauthenticated } from '../platform/failure.js';

/** The reason is for the operator. The caller is told only that the token is invalid. */
export class InvalidToken extends Failure {
  constructor(readonly reason: string) {
    super(401, unauthenticated().faults, {
      'www-authenticate': 'Bearer realm="vaka", error="invalid_token"',
    });
  }
}

export const expired = (expiresAt: number): InvalidToken =>
  new InvalidToken(
    `It expired ${Math.round((currentTime() - expiresAt) / 1000)} s ago, by this server's clock.`,
  );
