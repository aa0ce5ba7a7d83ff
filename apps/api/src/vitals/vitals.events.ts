import type { RuleSet } from '#scoring';
import type { PatientHistory } from '../patients/patient-history.js';
import type { VitalSet } from './vital-set.js';

/** A set is stored, and the patient's board row and escalation have followed it. */
export class SetRecorded {
  constructor(
    readonly set: VitalSet,
    readonly ruleSet: RuleSet,
    /** False when it came as Observations. */
    readonly needsObservations: boolean,
  ) {}
}

/** A set is struck out, and the patient's board row and escalation have followed that. */
export class SetStruckOut {
  constructor(
    readonly set: VitalSet,
    readonly reason: string,
    /** Those of its Observations that are to be struck out with it. */
    readonly observationIds: string[],
  ) {}
}

/** A monitor, or the patient, has begun to give values that a nurse must check. */
export class RedReadingReceived {
  constructor(readonly patient: PatientHistory) {}
}
