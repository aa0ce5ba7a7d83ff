import type { RuleSet } from '#scoring';
import type { PatientHistory } from '../patients/patient-history.js';
import type { VitalSet } from './vital-set.js';

export class SetRecorded {
  constructor(
    readonly patient: PatientHistory,
    readonly set: VitalSet,
    readonly ruleSet: RuleSet,
    /** The sets that said the same before it: the one that it replaces, or loose ones that it takes up. */
    readonly superseded: VitalSet[],
    /** False when it came as Observations. */
    readonly needsObservations: boolean,
  ) {}
}

export class SetStruckOut {
  constructor(
    readonly patient: PatientHistory,
    readonly set: VitalSet,
    readonly reason: string,
    /** Those of its Observations that are to be struck out with it. */
    readonly observationIds: string[],
    /** Whether a corrected set has just taken its place. */
    readonly isCorrected = false,
  ) {}
}

/** A monitor, or the patient, has begun to give values that a nurse must check. */
export class RedReadingReceived {
  constructor(readonly patient: PatientHistory) {}
}
