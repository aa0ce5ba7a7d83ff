import { Forbidden } from '../platform/failure.js';
import type { Withholding } from './access-policy.js';

/** Whose a clinical row is, who recorded it, and whether the caller may be shown it. */
export interface Origin {
  patientId: string | null;
  careUnit?: string | null;
  withheldBy?: Withholding | null;
}

/** Says that something is withheld, and the way forward. */
export function noticeOf(why: Withholding, patientId: string | null): string {
  const path = `/api/v1/patients/${patientId ?? '{id}'}`;
  return why === 'block'
    ? `A block exists: the patient has blocked data from another care unit. GET ${path}/blocks lists the units, and POST ${path}/access opens them with consent or in an emergency.`
    : `This is another care unit’s patient or data, and needs an active choice: POST ${path}/access with the kind active-choice and a reason.`;
}

export function refusalOf(cause: Withholding, patientId: string | null): Forbidden {
  const message = noticeOf(cause, patientId);
  return patientId
    ? new Forbidden([{ message, withheld: { cause, patientId } }], [patientId])
    : new Forbidden(message);
}

export function refuseIfWithheld({ withheldBy, patientId }: Origin): void {
  if (withheldBy) throw refusalOf(withheldBy, patientId);
}
