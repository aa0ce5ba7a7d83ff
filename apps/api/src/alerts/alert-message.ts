import type { Urgency } from '#scoring';

/** Why an `escalation.alert` is sent. */
export type CallCause = 'alarm' | 'unanswered' | 'move' | 'correction';

/** Why an `escalation.answered` is sent. Only the first two are a person's answer. */
export type EndCause = 'acknowledgement' | 'closure' | 'discharge' | 'death' | 'entered-in-error';

export type Cause = CallCause | EndCause | 'overdue' | 'test';

/** All that leaves Vaka in an alert. It has no place for a name, an identity number or a nurse's note. */
export interface AlertMessage {
  /** The same for every attempt, so that a receiver can tell a repeat. Other content gets another id. */
  id: string;
  type: 'escalation.alert' | 'escalation.answered' | 'set.overdue' | 'alert.test';
  timestamp: string;
  data: {
    /** Null in a test, and for an overdue set of a patient who has no open escalation. */
    escalationId: string | null;
    address: string;
    rung: string;
    cause: Cause;
    /** Set in an `escalation.alert` that only brings news of an alarm that someone has acknowledged. */
    acknowledged?: true;
    urgency: Urgency;
    score: number | null;
    ward: string | null;
    room: string | null;
    bed: string | null;
    /** Of the bed, or else of the nearest location. */
    locationId: string | null;
    /** As the text words it. */
    place: string | null;
    text: string;
    url: string;
  };
}
