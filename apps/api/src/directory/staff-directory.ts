import type { Reference } from 'fhir/r4.js';
import type { Clinician } from '../auth/actor.js';

/** A clinician in the directory. */
export interface Assignment {
  practitioner: Reference;
  careUnit: Reference;
  careUnitId: string;
}

/** The directory is kept over FHIR, so that door provides this, and the core need not import it. */
export abstract class StaffDirectory {
  /** Enters the clinician on first use, in a transaction of its own. So call it before starting yours. */
  abstract assignmentOf(clinician: Clinician): Promise<Assignment>;
}
