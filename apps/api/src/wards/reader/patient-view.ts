import type { PatientHistory } from '../../patients/patient-history.js';
import type { Plan, PlanInForce } from '../../patients/plan.js';
import type { Withholding } from '../../record/access-policy.js';
import type { Origin } from '../../record/withheld.js';
import type { Facts } from '../rules/standing.js';

/** A patient's plans as one viewer may see them. */
export interface VisiblePlans {
  /** The settings of a withheld plan are shown, since they govern the care, but not why or by whom it was ordered. */
  inForce: PlanInForce;
  /** Oldest first, without those that are withheld. */
  versions: Plan[];
  /** Whose data those versions are, for the audit log. */
  origins: Origin[];
  /** Null when there are none, or they are withheld. */
  treatmentLimits: string | null;
  areLimitsWithheld: boolean;
  isAnyWithheld: boolean;
}

/** What one viewer may see of a patient, and what was withheld. */
export interface PatientView {
  patient: PatientHistory;
  /** The risk and the open escalation, worked out from the visible sets alone. */
  facts: Facts;
  plans: VisiblePlans;
  /** By id, why each set that the viewer may not see is withheld. */
  withheldSets: Map<string, Withholding>;
}
