// A reason never holds the token. It quotes `iss` and `aud`, but only once the signature has been found genuine.
import type { KeyObject } from 'node:crypto';
import { decodeProtectedHeader, errors, jwtVerify } from 'jose';
import type { JWSHeaderParameters, JWTPayload } from 'jose';
import { currentDate, currentTime } from '../platform/clock.js';
import { expired, InvalidToken } from './invalid-token.js';

/** Whose tokens are trusted. */
export abstract class Issuer {
  abstract readonly issuer: string;
  abstract readonly audience: string;
  abstract keyFor(header: JWSHeaderParameters): Promise<KeyObject>;
}

type Expected = Pick<Issuer, 'issuer' | 'audience'>;

export const algorithms = [
  ...['RS', 'PS', 'ES'].flatMap((family) => [256, 384, 512].map((bits) => `${family}${bits}`)),
  'EdDSA',
  'Ed25519',
];
/** For `nbf` from a clock that runs a little ahead. The guard holds expiry to the second. */
export const clockToleranceSeconds = 30;

/** The key that a token says it is signed with. */
export async function keyOf(token: string, issuer: Issuer): Promise<KeyObject> {
  const header = headerOf(token);
  if (!algorithms.includes(header.alg ?? ''))
    throw new InvalidToken(`Its algorithm is not one of ${algorithms.join(', ')}.`);
  if (header.crit !== undefined)
    throw new InvalidToken('Its crit header asks for an extension that Vaka lacks.');
  return issuer.keyFor(header);
}

/** The claims of an access token that this key has signed. */
export async function claimsOf(token: string, key: KeyObject, expected: Expected): Promise<JWTPayload> {
  const { issuer, audience } = expected;
  const { payload, protectedHeader } = await jwtVerify(token, key, {
    issuer,
    audience,
    algorithms,
    currentDate: currentDate(),
    clockTolerance: clockToleranceSeconds,
  }).catch((error: unknown) => {
    throw explained(error, expected);
  });
  if (isForOtherUse(protectedHeader, payload))
    throw new InvalidToken('It is an ID, refresh or logout token. Send the access token.');
  return payload;
}

function headerOf(token: string): JWSHeaderParameters {
  if (token.split('.').length === 5) throw new InvalidToken('It is encrypted. Vaka needs a signed JWT.');
  try {
    return decodeProtectedHeader(token);
  } catch {
    throw new InvalidToken('It is not a JWT. The identity provider must issue access tokens as JWTs.');
  }
}

/** Keycloak names the use in `typ` and Cognito in `token_use`. A `nonce` proves nothing: access tokens may have one. */
function isForOtherUse(header: JWSHeaderParameters, claims: JWTPayload): boolean {
  const otherUse = /^(application\/)?(id|refresh|offline|logout|secevent)([_-]?token)?(\+jwt)?$/i;
  return (
    [header.typ, claims.typ, claims.token_use].some((use) => typeof use === 'string' && otherUse.test(use)) ||
    'at_hash' in claims ||
    'c_hash' in claims
  );
}

function explained(error: unknown, { issuer, audience }: Expected): InvalidToken {
  if (error instanceof errors.JWTExpired) return expired(Number(error.payload.exp) * 1000);
  if (error instanceof errors.JWTClaimValidationFailed) {
    const { claim, reason, payload } = error;
    const given = claim in payload ? JSON.stringify(payload[claim]).slice(0, 300) : 'missing';
    if (claim === 'iss') return new InvalidToken(`Its iss is ${given}, but AUTH_ISSUER is "${issuer}".`);
    if (claim === 'aud') return new InvalidToken(`Its aud is ${given}, but AUTH_AUDIENCE is "${audience}".`);
    if (reason === 'invalid') return new InvalidToken(`Its ${claim} is not a number.`);
    const seconds = Math.round(Number(payload.nbf) - currentTime() / 1000);
    return new InvalidToken(`It is not valid for another ${seconds} s, by this server's clock.`);
  }
  if (error instanceof errors.JWSSignatureVerificationFailed)
    return new InvalidToken('Its signature does not match the key.');
  if (error instanceof errors.JWSInvalid || error instanceof errors.JWTInvalid)
    return new InvalidToken('It is not a well-formed JWT.');
  return new InvalidToken('The key does not suit its algorithm. An RSA key needs at least 2048 bits.');
}
