import type { Urgency } from '#scoring';

/** All that leaves Vaka in an alert. It has no place for a name, an identity number or a nurse's note. */
export interface AlertMessage {
  /** The same for every attempt, so that a receiver can tell a repeat. */
  id: string;
  type: 'escalation.alert' | 'escalation.answered' | 'set.overdue' | 'alert.test';
  timestamp: string;
  data: {
    /** Null in a test, and for an overdue set of a patient who has no open escalation. */
    escalationId: string | null;
    address: string;
    rung: string;
    urgency: Urgency;
    score: number | null;
    ward: string | null;
    room: string | null;
    bed: string | null;
    text: string;
    url: string;
  };
}
