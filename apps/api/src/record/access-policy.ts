import type { PatientRecord } from '../audit/patient-finder.js';
import type { Bindings } from '../platform/database/sql.js';

/** What a user may reach: one care provider's resources, or a patient's own records with their directories. */
export class AccessPolicy {
  private constructor(
    readonly careProviders: string[],
    readonly ownRecords?: PatientRecord[],
  ) {}

  static ofProvider(careProvider: string): AccessPolicy {
    return new AccessPolicy([careProvider]);
  }

  static ofPatient(records: PatientRecord[]): AccessPolicy {
    return new AccessPolicy(
      records.map(({ careProvider }) => careProvider),
      records,
    );
  }

  /** The condition on `resource r` that every statement has. */
  sql(bind: Bindings): string {
    const provider = `r.care_provider ${isAnyOf(this.careProviders, bind)}`;
    if (!this.ownRecords) return provider;
    const ids = this.ownRecords.map(({ id }) => id);
    return `${provider} AND (r.patient_id IS NULL OR r.patient_id ${isAnyOf(ids, bind)})`;
  }
}

/** With plain equality an index also gives the order. */
export function isAnyOf(values: string[], bind: Bindings): string {
  return values.length === 1 ? `= ${bind.add(values[0])}` : `= ANY (${bind.add(values)})`;
}
