import type { Escalation, Step } from './escalations/escalation.dto.js';
import type { Facts } from './rules/standing.js';

/** A patient's row has been worked out anew. */
export class StandingChanged {
  constructor(readonly facts: Facts) {}
}

/** An escalation has taken a step. */
export class EscalationChanged {
  constructor(
    readonly escalation: Escalation,
    readonly step: Step,
    readonly facts: Facts,
  ) {}
}
