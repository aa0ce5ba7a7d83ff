// What is news to someone who has had a message. It is pure.
import type { Escalation, Step } from '../wards/escalations/escalation.dto.js';
import { outcomes } from '../wards/rules/escalation.js';
import type { Content } from './alert-composer.js';
import type { EndCause } from './alert-message.js';

type Data = Content['data'];

/** A new or renamed place is a move. A site or a mark that a namesake has added to its label is not. */
export function hasMoved(told: Partial<Data>, now: Data): boolean {
  // A message from 0.2.0 has only the ward and the bed.
  const { locationId = now.locationId, room = now.room, ward, bed } = told;
  return locationId !== now.locationId || ward !== now.ward || room !== now.room || bed !== now.bed;
}

export function saysTheSame(told: Data, now: Data): boolean {
  const fields = ['text', 'urgency', 'score', 'acknowledged', 'escalationId'] as const;
  return !hasMoved(told, now) && fields.every((field) => told[field] === now[field]);
}

const causesByOutcome = new Map<string | null, EndCause>([
  [outcomes.stayEnded, 'discharge'],
  [outcomes.died, 'death'],
  [outcomes.enteredInError, 'entered-in-error'],
]);

/** Undefined for a step that ends no call, and for a merge, after which the alarm goes on in another escalation. */
export function endCauseOf({ outcome }: Escalation, { kind, careUnit }: Step): EndCause | undefined {
  if (kind === 'acknowledged') return 'acknowledgement';
  if (kind !== 'closed') return undefined;
  // A clinician may type any outcome, also one of Vaka's own. Only a clinician's step has a care unit.
  return careUnit === undefined ? causesByOutcome.get(outcome) : 'closure';
}
