import { randomUUID } from 'node:crypto';

export const roles = ['clinician', 'integration', 'auditor', 'patient', 'privacy-officer'] as const;
export type Role = (typeof roles)[number];

/** Nobody acts in this role. It lets a clinician follow the whole care provider's open escalations. */
export const responder = 'responder';

/** Who is behind a request, as far as the token says. This much goes into an audit record. */
export interface User {
  requestId: string;
  subject: string;
  role?: string;
  name?: string;
  hsaId?: string;
  careUnit?: string;
  careProvider?: string;
  purpose?: string;
  identityNumber?: string;
}

export interface Clinician extends User {
  role: 'clinician';
  hsaId: string;
  careUnit: string;
  careProvider: string;
  isResponder?: boolean;
}

export interface Integration extends User {
  role: 'integration';
  careProvider: string;
}

export interface Auditor extends User {
  role: 'auditor';
  careProvider: string;
}

export interface PrivacyOfficer extends User {
  role: 'privacy-officer';
  careProvider: string;
}

export interface PatientUser extends User {
  role: 'patient';
  identityNumber: string;
}

/** Vaka itself, when a timer acts. No token gives this role. */
export interface System extends User {
  role: 'system';
  careProvider: string;
}

/** A user acting in one role, with the claims that the role needs. */
export type Actor = Clinician | Integration | Auditor | PrivacyOfficer | PatientUser | System;

export const systemOf = (careProvider: string): System => ({
  role: 'system',
  subject: 'vaka',
  careProvider,
  requestId: randomUUID(),
});
