import type { PatientRecord } from '../audit/patient-finder.js';
import type { Bindings } from '../platform/database/sql.js';

/** What a user may reach: one care provider's rows, or a patient's own records with their directories. */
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

  /** The policy as a condition on the table with this alias. This is the only place where it becomes SQL. */
  allows(alias: string, bind: Bindings): string {
    const provider = `${alias}.care_provider ${isAnyOf(this.careProviders, bind)}`;
    if (!this.ownRecords) return provider;
    const ids = this.ownRecords.map(({ id }) => id);
    return `${provider} AND (${alias}.patient_id IS NULL OR ${alias}.patient_id ${isAnyOf(ids, bind)})`;
  }
}

/** One value is compared with plain equality, because an index can then also give the order. */
export function isAnyOf(values: string[], bind: Bindings): string {
  return values.length === 1 ? `= ${bind.add(values[0])}` : `= ANY (${bind.add(values)})`;
}

/** What a repository writes a statement with. */
export interface StatementTools {
  /** Gives the placeholder for a value. */
  bind: (value: unknown) => string;
  /** Gives the condition that the rows of the table with this alias must meet. */
  allows: (alias: string) => string;
}

export type Statement = (tools: StatementTools) => string;

/** A statement that never asks for the policy is a bug, and is not run. */
export function textOf(statement: Statement, policy: AccessPolicy, bindings: Bindings): string {
  const guarded: string[] = [];
  const text = statement({
    bind: (value) => bindings.add(value),
    allows(alias) {
      guarded.push(alias);
      return policy.allows(alias, bindings);
    },
  });
  if (guarded.length === 0) throw new TypeError('A statement must apply the access policy');
  return text;
}
