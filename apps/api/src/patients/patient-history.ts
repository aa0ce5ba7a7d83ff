import type { Person } from '#fhir-mapping';
import type { Plan } from './plan.js';
import type { Stay } from './stay.js';

/** Stored with the board's row, which every change to a patient rewrites. Releases before 0.3.0 stored none. */
export interface ClockNotes {
  /** What the clock said at the last change. If that is yet to come, the clock has been set back. */
  changedAt?: number;
  /** By id: the corrected `setAt` of each plan that was stamped by a clock that ran ahead. */
  planTimes?: Record<string, string>;
}

/** Who a patient is, where they have been in care, and what has been ordered for them. */
export interface PatientHistory extends ClockNotes {
  /** After a merge, that of the Patient that stands for the person. */
  patientId: string;
  /** That id, and those of the Patients that are merged into it. */
  recordIds: string[];
  /** When a merge or an unmerge left it uncertain whose the latest sets are. In milliseconds since 1970. */
  setsDoubtedAt?: number;
  person: Person;
  isDeceased: boolean;
  isProtected: boolean;
  /** In the order they ended, with the ongoing one last. */
  stays: Stay[];
  /** Oldest first. */
  plans: Plan[];
}
