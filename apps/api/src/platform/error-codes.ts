/**
 * The causes that a status does not tell apart, so that a client can act on one, or say it in its user's language.
 * A released code never changes its meaning. The portal does not compile until it has words for each.
 */
export const errorCodes = {
  'idempotency-key-reused': 'The Idempotency-Key was used for another request.',
  'scored-otherwise': 'The set would get other points than `expected` gives it.',
  'value-missing': 'The rule set needs a value, or a reason why there is none.',
  'value-out-of-range': 'The value is outside what can be scored.',
  'birth-date-needed': 'The rule set scores by age, which the birth date does not tell.',
  'not-for-age': 'The rule set or the age band is not for the patient’s age.',
  'measured-in-future': 'The time of the set is ahead of the server’s clock.',
  'measured-before-birth': 'The time of the set is before the patient’s birth.',
  'reading-not-current': 'The monitor’s reading is too old, or is not this one.',
  'set-struck-out': 'The set is already struck out or corrected.',
  'set-superseded': 'The set has become part of a later one.',
  'nothing-changed': 'The correction changes no value.',
  'no-scale-2': 'The rule set has no SpO2 scale 2.',
  'pause-out-of-range': 'A pause must end in the future, and within a year.',
  'order-needed': 'Scale 2, a pause or a longer interval needs `orderedBy`.',
  'not-admitted': 'The patient has no ongoing stay.',
  'already-admitted': 'The patient has an ongoing stay.',
  'escalation-closed': 'The escalation is already closed.',
  'escalation-raised': 'The escalation was raised after the version that was sent.',
  'unknown-care-unit': 'The directory has no such care unit.',
  'block-not-in-force': 'The block is lifted, or the care unit has none.',
  'same-patient': 'A Patient cannot be merged into itself.',
  'already-merged': 'One of the Patients is merged into another.',
  'both-admitted': 'Both Patients have an ongoing stay.',
  'dead-and-in-care': 'One Patient is recorded as dead, and the other is in care.',
  'not-merged': 'The two Patients are not merged.',
  'period-backwards': '`from` is later than `to`.',
  'period-too-long': 'The period holds too many records.',
  'nobody-to-draw': 'No other member of staff left a record in the period.',
  'own-review': 'An auditor cannot mark their own records.',
  'review-unmarked': 'A member of the review has no mark.',
  'review-signed-off': 'The review is signed off.',
  'review-altered': 'The review was changed in the database.',
  'checkpoint-of-other-provider': 'The checkpoint is of another care provider.',
  'checkpoint-not-genuine': 'The checkpoint’s signature does not match it.',
  'checkpoint-archived': 'The checkpoint is from an archived month.',
};

export type ErrorCode = keyof typeof errorCodes;
