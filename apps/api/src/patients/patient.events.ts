import type { PatientHistory } from './patient-history.js';
import type { Stay } from './stay.js';

/** A patient's name, number, birth or death may have changed. */
export class PersonChanged {
  constructor(readonly patient: PatientHistory) {}
}

/** A stay began, ended or changed. `patient` has it as it is now, and `staysBefore` as it was. */
export class StayChanged {
  constructor(
    readonly patient: PatientHistory,
    readonly staysBefore: Stay[],
  ) {}
}

/** The patient was last changed at a time that is yet to come. Listeners correct the times that they have stored. */
export class ClockSetBack {
  constructor(readonly patient: PatientHistory) {}
}

/** A block was set, lifted or opened, so an open board may now show more or less of the patient. */
export class AccessChanged {
  constructor(readonly patient: PatientHistory) {}
}
