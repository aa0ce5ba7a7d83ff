import type { PatientHistory } from '../patient-history.js';
import type { Merge } from './merge.js';

/** A link was made or undone. The door that keeps the Patients shows it in them, before anyone reads them again. */
export class LinkChanged {
  constructor(
    readonly merge: Merge,
    readonly isMerged: boolean,
    /** The target, and the Patients that have replaced it in turn. */
    readonly heirIds: string[],
  ) {}
}

/** Two records have become one person. `source` and `target` are as they were. */
export class PatientsMerged {
  constructor(
    readonly merge: Merge,
    readonly source: PatientHistory,
    readonly target: PatientHistory,
    readonly person: PatientHistory,
  ) {}
}

/** One person has become two again. `person` is as it was. */
export class PatientsUnmerged {
  constructor(
    readonly merge: Merge,
    readonly person: PatientHistory,
    readonly source: PatientHistory,
    readonly target: PatientHistory,
  ) {}
}
