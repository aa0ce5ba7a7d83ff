import { roles } from '../auth/actor.js';
import { Caller } from '../auth/caller.js';
import { expired, InvalidToken } from '../auth/invalid-token.js';
import { RemoteIssuer } from '../auth/remote-issuer.js';
import { claimsOf, keyOf } from '../auth/token-checks.js';
import { Failure, Forbidden } from '../platform/failure.js';
import type { Settings } from '../platform/settings.js';
import { failed, ok, skipped, warning } from './finding.js';
import type { Finding } from './finding.js';

/** Checks a token as the server does, and says in which roles it can act. */
export async function* checkToken(settings: Settings, token: string): AsyncGenerator<Finding> {
  const { identityProvider, env } = settings;
  if (!identityProvider) {
    yield skipped('There is no identity provider to check it against.');
    return;
  }
  const issuer = new RemoteIssuer(identityProvider);
  try {
    const caller = new Caller(
      await claimsOf(token, await keyOf(token, issuer), issuer),
      env.AUTH_ROLES_CLAIM,
    );
    if (caller.expiresAt <= Date.now()) throw expired(caller.expiresAt);
    yield* checkRoles(caller, env.AUTH_ROLES_CLAIM);
    if (caller.scopes.some(({ permissions }) => !permissions))
      yield warning('It has a SMART scope that grants nothing, for its filter or its spelling.');
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    yield error instanceof InvalidToken ? failed(error.reason) : skipped('The keys could not be fetched.');
  }
}

function* checkRoles(caller: Caller, rolesClaim: string): Generator<Finding> {
  const held = roles.filter((role) => caller.holds(role));
  if (held.length === 0)
    yield failed(
      `Its claim ${rolesClaim} has none of the roles ${roles.join(', ')}. Grant one, or set AUTH_ROLES_CLAIM.`,
    );
  for (const role of held) {
    try {
      caller.actAs([role], '');
      yield ok(`It is genuine, and can act as ${role}.`);
    } catch (error) {
      if (!(error instanceof Forbidden)) throw error;
      yield* error.faults.map(({ message }) => failed(message));
    }
  }
}
