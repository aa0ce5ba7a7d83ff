import type { RuleSet } from '#scoring';
import type { VitalSet } from '../vitals/vital-set.js';
import type { Escalation, Step } from './escalations/escalation.dto.js';
import type { Evidence } from './rules/evidence.js';
import type { Facts, Standing } from './rules/standing.js';

/** A new set has been taken into the patient's standing. */
export class SetWeighed {
  constructor(
    readonly set: VitalSet,
    readonly ruleSet: RuleSet,
    readonly isHistory: boolean,
    /** Whether it is complete, but on a chart that is not the patient's own. */
    readonly isOnSideChart: boolean,
    /** What the patient's sets said before this one. */
    readonly before: Evidence,
    /** The one that the set opened or raised. */
    readonly escalation?: Escalation,
  ) {}
}

/** A patient's row has been worked out anew. */
export class StandingChanged {
  constructor(
    readonly facts: Facts,
    readonly standing: Standing,
  ) {}
}

/** An escalation has taken a step. */
export class EscalationChanged {
  constructor(
    readonly escalation: Escalation,
    readonly step: Step,
    readonly facts: Facts,
  ) {}
}
