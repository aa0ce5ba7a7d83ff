import type { Reference } from 'fhir/r4.js';
import type { Clinician } from '../auth/actor.js';
import type { ReadWork } from '../record/unit-of-work.js';

/** A clinician in the directory. */
export interface Assignment {
  practitioner: Reference;
  careUnit: Reference;
  careUnitId: string;
}

/** The directory is kept over FHIR, so that door provides this, and the core need not import it. */
export abstract class StaffDirectory {
  /** Enters the clinician on first use, in a transaction of its own. So call it before starting any work. */
  abstract assignmentOf(clinician: Clinician): Promise<Assignment>;

  /** The same for work that is under way, on that work's connection. `assignmentOf` must have been called before it. */
  abstract assignmentIn(work: ReadWork, clinician: Clinician): Promise<Assignment>;
}
