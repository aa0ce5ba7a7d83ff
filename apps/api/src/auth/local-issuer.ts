import { createPublicKey, generateKeyPairSync } from 'node:crypto';
import type { KeyObject } from 'node:crypto';
import { join } from 'node:path';
import { SignJWT } from 'jose';
import { currentTime } from '../platform/clock.js';
import { ensureKeyFile, readKeys } from '../platform/key-file.js';
import { isLoopback } from '../platform/loopback.js';
import type { Settings } from '../platform/settings.js';
import { SetupError } from '../platform/setup-error.js';
import { responder } from './actor.js';
import type { Role } from './actor.js';

export type TrialRole = Role | typeof responder;

/** Made-up users. The identity number is that of Swedish health care's standard test person. */
export const trialProvider = 'SE0000000000-0001';
export const trialCareUnit = 'SE0000000000-1001';
export const trialNurse = 'SE0000000000-9001';
export const trialIdentityNumber = '191212121212';
const trialClaims: Record<TrialRole, Record<string, string>> = {
  clinician: {
    name: 'Test Nurse',
    employeeHsaId: trialNurse,
    healthCareUnitHsaId: trialCareUnit,
    healthCareProviderHsaId: trialProvider,
    commissionPurpose: 'Vård och behandling',
  },
  responder: {
    name: 'Test Physician',
    employeeHsaId: 'SE0000000000-9002',
    healthCareUnitHsaId: 'SE0000000000-1002',
    healthCareProviderHsaId: trialProvider,
    commissionPurpose: 'Vård och behandling',
  },
  integration: { name: 'Test Integration', healthCareProviderHsaId: trialProvider },
  auditor: { name: 'Test Auditor', healthCareProviderHsaId: trialProvider },
  'privacy-officer': { name: 'Test Privacy Officer', healthCareProviderHsaId: trialProvider },
  patient: { personalIdentityNumber: trialIdentityNumber },
};

/** Signs tokens where there is no identity provider, for trying Vaka on one machine. */
export class LocalIssuer {
  readonly issuer = 'vaka-local';
  readonly audience: string;
  private readonly privateKey: KeyObject;
  private readonly publicKey: KeyObject;

  constructor(private readonly settings: Settings) {
    refuseOutsideTrial(settings);
    const file = join(settings.dataDir, 'keys', 'token.pem');
    ensureKeyFile(file, () => generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey);
    [this.privateKey] = readKeys(file);
    this.publicKey = createPublicKey(this.privateKey);
    this.audience = settings.env.AUTH_AUDIENCE ?? 'vaka';
  }

  keyFor(): Promise<KeyObject> {
    return Promise.resolve(this.publicKey);
  }

  sign(
    role: TrialRole,
    lifetimeSeconds: number,
    claims: Record<string, string | undefined> = {},
  ): Promise<string> {
    const given = Object.fromEntries(Object.entries(claims).filter(([, value]) => value !== undefined));
    const payload: Record<string, string | undefined> = { ...trialClaims[role], ...given };
    const granted = role === responder ? ['clinician', responder] : [role];
    const now = Math.floor(currentTime() / 1000);
    return new SignJWT({ ...payload, [this.settings.env.AUTH_ROLES_CLAIM]: granted })
      .setProtectedHeader({ alg: 'ES256' })
      .setSubject(payload.sub ?? payload.employeeHsaId ?? `test-${role}`)
      .setIssuer(this.issuer)
      .setAudience(this.audience)
      .setIssuedAt(now)
      .setExpirationTime(now + lifetimeSeconds)
      .sign(this.privateKey);
  }
}

export function refuseOutsideTrial({ env, identityProvider }: Settings): void {
  if (identityProvider)
    throw new SetupError('AUTH_ISSUER is set, so tokens come from that identity provider.');

  const remedy = 'set AUTH_ISSUER, AUTH_AUDIENCE and AUTH_JWKS_URL';
  if (env.NODE_ENV === 'production')
    throw new SetupError(`NODE_ENV=production needs an identity provider: ${remedy}.`);
  if (!isLoopback(env.HOST))
    throw new SetupError(`HOST ${env.HOST} is not loopback, and needs an identity provider: ${remedy}.`);
}
